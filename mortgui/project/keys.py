"""Settings addressed by 'group.option', as on the command line and in saved projects."""

from collections.abc import Iterable
from typing import Any

from mortgui.analyses import ANALYSES
from mortgui.errors import InputError
from mortgui.options import Imported, Options, Records, Settings
from mortgui.project.report_options import ReportOptions
from mortgui.study.catalogue import MODELS, ModelsOptions
from mortgui.study.projection import ProjectionOptions
from mortgui.study.selection import Selection
from mortgui.wording import listed

_GROUPS: list[type[Options]] = [Selection, ModelsOptions, ProjectionOptions, ReportOptions]
_GROUPS += [each.options for each in MODELS.values()] + [each.options for each in ANALYSES.values()]
GROUPS = {group.GROUP: group for group in _GROUPS}


def group_named(name: str) -> type[Options]:
    spellings = {model.id.lower(): model.options for model in MODELS.values()}
    spellings |= {known.lower(): group for known, group in GROUPS.items()}
    try:
        return spellings[name.strip().lower().replace("_", "-")]
    except KeyError:
        raise InputError(f"There are no settings for '{name}'; choose from {listed(GROUPS, 'or')}.") from None


def apply_changes(settings: Settings, changes: Iterable[tuple[str, Any]]) -> Settings:
    """Sets each ('group.option', value). A file or a DataFrame given for a table option is imported."""
    for key, value in changes:
        group_name, dot, name = key.partition(".")
        if not dot:
            raise InputError(f"Write the setting '{key}' as group.option, as in annuity.interest.")
        group = group_named(group_name)
        declared = group.named(name.strip().replace("-", "_"))
        if isinstance(declared.kind, Imported) and _needs_importing(value):
            from mortgui.importers import read_records

            value = read_records(declared.kind.form, value)
        settings = settings.including(settings.of(group).changed(**{declared.name: value}))
    return settings


def _needs_importing(value: Any) -> bool:
    return not (value is None or isinstance(value, Records) or (isinstance(value, str) and not value.strip()))
