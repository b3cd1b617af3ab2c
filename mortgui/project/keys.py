"""Settings addressed by 'group.option', as on the command line and in saved projects."""

from collections.abc import Iterable
from typing import Any

from mortgui.analyses import ANALYSES
from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.options import Imported, Options, Records, Settings, Several
from mortgui.project.report_options import ReportOptions
from mortgui.study.catalogue import MODELS, ModelsOptions
from mortgui.study.projection import ProjectionOptions
from mortgui.study.selection import Selection
from mortgui.wording import listed

_GROUPS: list[type[Options]] = [Selection, ModelsOptions, ProjectionOptions, ReportOptions]
_GROUPS += [each.options for each in MODELS.values()] + [each.options for each in ANALYSES.values()]
_GROUPS += [group for each in ANALYSES.values() for group in each.also_uses]
GROUPS = {group.GROUP: group for group in _GROUPS}


def group_named(name: str) -> type[Options]:
    spellings = {model.id.lower(): model.options for model in MODELS.values()}
    spellings |= {known.lower(): group for known, group in GROUPS.items()}
    try:
        return spellings[name.strip().lower().replace("_", "-")]
    except KeyError:
        raise InputError(f"There are no settings for '{name}'; choose from {listed(GROUPS, 'or')}.") from None


def apply_changes(settings: Settings, changes: Iterable[tuple[str, Any]]) -> Settings:
    """Sets each ('group.option', value). A file or a DataFrame given for a table option is imported, with any
    corrections given as 'group.option.correction'. '-M6' takes that one out of a list of choices."""
    addressed = [(*_addressed(key), value) for key, value in changes]
    imported = {(group, name) for group, name, correction, value in addressed if not correction and _is_source(value)}
    for group, name, correction, value in addressed:
        kind = group.named(name).kind
        if correction:
            if not isinstance(kind, Imported) or (group, name) not in imported:
                raise InputError(f"'{correction}' corrects the reading of a file; give one as {group.GROUP}.{name}.")
            continue
        if isinstance(value, Dataset) and value.records is not None:
            value = value.records
        if isinstance(kind, Imported) and _is_source(value):
            from mortgui.importers import read_records

            corrections = {each: text for *whose, each, text in addressed if each and whose == [group, name]}
            value = read_records(kind.form, value, getattr(settings.of(group), name), **corrections)
        if isinstance(kind, Several) and isinstance(value, str) and value.startswith("-"):
            unwanted = group.named(name).parse(value[1:])
            value = [each for each in getattr(settings.of(group), name) if each not in unwanted]
        settings = settings.including(settings.of(group).changed(**{name: value}))
    return settings


def with_own_records(settings: Settings, dataset: Dataset) -> Settings:
    """Data that were counted from a scheme's records bring those along, for whatever option holds experience."""
    options = [(name, each) for name, group in GROUPS.items() for each in group.declared()]
    keys = [f"{name}.{each.name}" for name, each in options if getattr(each.kind, "form", "") == "experience"]
    return apply_changes(settings, [(key, dataset.records) for key in keys if dataset.records is not None])


def _addressed(key: str) -> tuple[type[Options], str, str]:
    group_name, dot, rest = key.partition(".")
    if not dot:
        raise InputError(f"Write the setting '{key}' as group.option, as in annuity.interest.")
    name, _, correction = rest.strip().replace("-", "_").partition(".")
    return group_named(group_name), name, correction


def _is_source(value: Any) -> bool:
    return not (value is None or isinstance(value, Records) or (isinstance(value, str) and not value.strip()))
