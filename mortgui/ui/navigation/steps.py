"""Which views belong to which step of the work."""

from functools import cache
from typing import get_args

from mortgui.analyses import ANALYSES
from mortgui.analyses.base import Group
from mortgui.project.comparison import COMPARISON, COMPARISON_TITLE
from mortgui.ui.runner import OVERVIEW

REPORT = "Report"

_COMPARISON_DESCRIPTION = "What changed since the pinned run, and what that did to the results."


@cache
def steps() -> dict[str, list[str]]:
    """Each step with its analyses. The overview stands before them all, and Report is there for the exports."""
    first = {ANALYSES[OVERVIEW].title: [OVERVIEW]}
    rest = [each for each in ANALYSES.values() if each.id != OVERVIEW]
    groups = {group: [each.id for each in rest if each.group == group] for group in get_args(Group)}
    return first | {group: names for group, names in groups.items() if names or group == REPORT}


def step_of(name: str) -> str:
    return next((step for step, names in steps().items() if name in names), REPORT)


def in_order() -> list[str]:
    return [*(name for names in steps().values() for name in names), COMPARISON]


def title_of(name: str) -> str:
    return COMPARISON_TITLE if name == COMPARISON else ANALYSES[name].title


def description_of(name: str) -> str:
    return _COMPARISON_DESCRIPTION if name == COMPARISON else ANALYSES[name].description
