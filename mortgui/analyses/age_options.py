"""Options that name ages: their defaults follow the fitted ages, and they are checked before Run."""

from collections.abc import Callable, Sequence
from typing import Any

from mortgui.options import Options, Whole, Wholes, option
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

_MOST_AGES = 12


def age_option(help: str) -> Any:
    return option(
        None, Whole(0, 130, blank="65 or nearest"), "Age", help + " By default 65, or the nearest fitted age.",
        used=lambda study: chosen_age(study, None),
    )  # fmt: skip


def ages_option(usual: str, help: str) -> Any:
    kind = Wholes(0, 130, blank="automatic")
    return option(
        None, kind, "At ages", f"{help} By default {usual}, if they are fitted.",
        used=lambda study: chosen_ages(study, None, kind.parse(usual)),
    )  # fmt: skip


def chosen_age(study: Study, age: int | None) -> int:
    first, last = study.ages
    return min(max(65, first), last) if age is None else age


def chosen_ages(study: Study, ages: tuple[int, ...] | None, default: Sequence[int] = (65, 75, 85)) -> tuple[int, ...]:
    """Defaults just outside the fitted ages move to their edge; if any is far outside, all are spread evenly."""
    first, last = study.ages
    if ages:
        return ages
    if first - 5 <= default[0] and default[-1] <= last + 5:
        return tuple(sorted({min(max(age, first), last) for age in default}))
    return tuple(sorted({first + (last - first) * (2 * n + 1) // (2 * len(default)) for n in range(len(default))}))


def age_problems(group: type[Options], name: str, fitted_only: bool = False) -> Callable[[Study], dict[str, str]]:
    def problems(study: Study) -> dict[str, str]:
        first, last = study.ages
        value = getattr(study.settings.of(group), name)
        ages = () if value is None else value if isinstance(value, tuple) else (value,)
        last = last if fitted_only else study.settings.of(ProjectionOptions).closure_age - 1
        key = f"{group.GROUP}.{name}"
        if outside := [age for age in ages if not first <= age <= last]:
            return {key: f"Age {outside[0]} is not covered; choose from {first} to {last}, or fit other ages."}
        return {key: f"Choose at most {_MOST_AGES} ages."} if len(ages) > _MOST_AGES else {}

    return problems
