"""What the recommended forecast has assumed, in words."""

from collections.abc import Iterator

import numpy as np

from mortgui.engine.projection.settings import Projection
from mortgui.engine.recommended.constants import COVID_YEARS
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.findings import Finding, Level, Remedy
from mortgui.wording import counted, listed, runs

_SOUND_YEARS = 15
_LEAST_EXCESS = 0.0005  # that is worth a mention


def history_notes(fit: RecommendedFit) -> Iterator[Finding]:
    if (count := int(fit.cells.years_used.sum())) < _SOUND_YEARS:
        text = f"With only {counted(count, 'year')} of data, the recommended forecast rests largely on its priors."
        yield Finding(text, "short history", "info", fit.name)
    if (stepped := fit.years[fit.volatility.steps > 0]).size:
        text = f"The recommended forecast takes mortality to have stepped to a new level in {runs(stepped)}."
        yield Finding(f"{text} Check whether the data changed their basis then.", "step", "info", fit.name)
    if fit.volatility.exceptional.size:
        yield _exceptional_years(fit)


def _exceptional_years(fit: RecommendedFit) -> Finding:
    form, years, last = fit.form, fit.volatility.exceptional, int(fit.years[-1])
    text = f"The recommended forecast treats {runs(years)} as exceptional, not as trend."
    excess = float(np.expm1(fit.excess[:, -1].mean()))
    if abs(excess) < _LEAST_EXCESS:
        over = bool(form.permanent_excess) or (fit.cells.years_used[-1] and last - years[-1] <= 3)
        return Finding(text + f" No excess remains in {last}." * bool(over), "excess", "info", fit.name)
    period = "year" if form.excess_half_life == 1 else f"{form.excess_half_life:g} years"
    fate = {0.0: f"that halves every {period}", 1.0: "that is taken as permanent"}.get(
        form.permanent_excess,
        f"{100 * form.permanent_excess:g}% of that is taken as permanent, and the rest halves every {period}",
    )
    text += f" It puts {last} at {abs(excess):.1%} {'above' if excess > 0 else 'below'} its trend; {fate}."
    # Nothing in the data can tell whether a shock in their last year will pass, or is an error.
    unexplained = last in years and last not in COVID_YEARS
    level: Level = "warning" if unexplained else "info"
    text += " Check that the year's deaths and exposures are complete." * unexplained
    lasting = Remedy("Make it permanent", (("recommended.permanent_excess", "100%"),))
    return Finding(text, "excess", level, fit.name, lasting if unexplained and form.permanent_excess < 1 else None)


def idle_options(fit: RecommendedFit, projection: Projection) -> Iterator[Finding]:
    idle = {
        "the law of the shocks": projection.innovations != "normal",
        "the period ARIMA order": projection.period_order is not None,
        "the look-backs": projection.period_lookback is not None or projection.cohort_lookback is not None,
    }
    if names := [name for name, is_set in idle.items() if is_set]:
        text = f"The recommended forecast has its own dynamics, and ignores {listed(names)}."
        yield Finding(text, "idle option", "info", fit.name)
