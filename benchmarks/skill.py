"""The track record of the recommended forecast, against M1's, on years that neither was fitted to.

`python -m benchmarks.skill` prints it. With `constants` it varies each tuned constant, and leaves out each country
in turn. With `speed` it times a fit and 10,000 paths beside M7's. It needs MORTGUI_SHARED.
"""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

import mortgui as mg
from benchmarks.timing import fastest
from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData
from mortgui.engine.models.cells import Window, select_cells
from mortgui.engine.models.result import Fit
from mortgui.engine.models.specification import Forecasting, Specification
from mortgui.engine.recommended.constants import CONSTANTS, Constants
from mortgui.engine.recommended.fitting import fit_recommended

TUNED_ON = ("BEL", "ESP", "FRATNP", "GBRTENW", "GBR_SCO", "GBR_NIR", "GRC", "ITA", "JPN", "NLD", "SWE", "USA")
OTHERS = ("hmd/ISL", "hmd/LUX", "hmd/NZL_MA", "hmd/GBR_NP", "hmd-kinds/AUS_STATS")
AGES, SHOWN_AGES, PATHS = (60, 89), (65, 75, 85), 1000
# The best of the ways of borrowing that were tried: this share of the group's trend, and of the gap to it each year.
_BORROWED, _CATCH_UP = 0.3, 0.01
_VARIED = {
    "persistence": (0.95, 0.99),
    "persistence_by_age": (0.85, 0.97),
    "passing": (0.01, 0.022),
    "turning": (0.0013, 0.003),
    "volatility_spreads": ((0.5, 0.5, 0.5),),
    "memory": (0.8, 1.0),
    "turning_by_age": (0.0015, 0.006),
    "age_reach": (13.0, 30.0),
    "cohort": (0.0025, 0.01),
    "cohort_momentum": (0.8, 0.97),
    "cohort_ages": ((40.0, 60.0, 100.0), (40.0, 60.0, 200.0)),
    "taper": ((60.0, 110.0), (85.0, 120.0)),
    "roughness": (0.015, 0.05),
}


@dataclass(frozen=True, eq=False)
class Case:
    country: str
    data: MortalityData
    years: tuple[int, int]
    outcomes: Floats  # m, ages x later years


Forecaster = Callable[[Case], Floats]  # m, ages x later years x paths


def cases(folders: Iterable[Path]) -> Iterator[Case]:
    """Each sex, from every fifth year of 1960-2010 that has 25 years of history since 1925."""
    for folder in folders:
        both = mg.read_all(folder)
        for data in (both.choose(series=sex) for sex in ("male", "female")):
            start, end = int(data.years[0]), min(int(data.years[-1]), 2019)
            for origin in range(1960, 2011, 5):
                first = max(origin - 49, 1925, start)
                if origin - first >= 24 and origin < end:
                    later = slice(origin + 1 - start, min(origin + 20, end) + 1 - start)
                    yield Case(folder.name, data, (first, origin), data.m[AGES[0] : AGES[1] + 1, later])


def with_defaults(model: str) -> Forecaster:
    return lambda case: _paths(mg.fit(case.data, model, AGES, case.years), case.outcomes.shape[1])


def scores(tested: Iterable[Case], forecaster: Forecaster) -> pd.DataFrame:
    """A row for each outcome."""
    frames = []
    for case in tested:
        m = forecaster(case)
        paths, outcome = np.sort(_expectancy(m)), _expectancy(case.outcomes)
        low, high = np.quantile(paths, (0.05, 0.95), axis=1)
        weights = (2 * np.arange(PATHS) - PATHS + 1) / PATHS**2
        columns = {
            "crps": np.abs(paths - outcome[:, None]).mean(axis=1) - paths @ weights,
            "covered": (low <= outcome) & (outcome <= high),
            "error": paths.mean(axis=1) - outcome,
        }
        for age in SHOWN_AGES:
            row = age - AGES[0]
            columns[f"q{age}"] = np.abs(np.exp(-np.median(m[row], axis=1)) - np.exp(-case.outcomes[row]))
        frames.append(pd.DataFrame(columns).assign(country=case.country, sex=case.data.series, origin=case.years[1]))
    return pd.concat(frames, ignore_index=True)


def summary(found: pd.DataFrame, baseline: pd.DataFrame) -> dict[str, str]:
    def ratio(rows: object = slice(None), column: str = "crps") -> float:
        return float(found[column][rows].sum() / baseline[column][rows].sum())

    return {
        "Score": f"{ratio():.3f}",
        "Origins to 1975": f"{ratio(found.origin <= 1975):.2f}",
        "From 1980": f"{ratio(found.origin > 1975):.2f}",
        "Males": f"{ratio(found.sex == 'male'):.2f}",
        "Females": f"{ratio(found.sex == 'female'):.2f}",
        "90% interval covers": f"{found.covered.mean():.0%}",
        "Mean error, years": f"{found.error.mean():+.2f}",
        "Error of q at 65, 75, 85": ", ".join(f"{ratio(column=f'q{age}'):.2f}" for age in SHOWN_AGES),
    }


def record(data: Path) -> str:
    """As Markdown."""
    tested, others = list(cases(data / "hmd" / name for name in TUNED_ON)), list(cases(data / name for name in OTHERS))
    baseline, their_baseline = (scores(each, with_defaults("M1")) for each in (tested, others))
    rows = {
        "M1": summary(baseline, baseline),
        "**Recommended**": summary(scores(tested, with_defaults("recommended")), baseline),
        "Recommended, borrowing from the group (not offered)": summary(scores(tested, _borrowing(tested)), baseline),
        "Five other populations: M1": summary(their_baseline, their_baseline),
        "Five other populations: recommended": summary(scores(others, with_defaults("recommended")), their_baseline),
    }
    lines = [["Forecast", *rows["M1"]], ["---"] * (1 + len(rows["M1"]))]
    lines += [[name, *row.values()] for name, row in rows.items()]
    counts = f"{len(tested)} forecasts and {len(baseline):,} outcomes, on which M1's mean CRPS is"
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return f"{table}\n\nThe test has {counts} {baseline.crps.mean():.2f} years."


def check_constants(data: Path) -> None:
    tested = list(cases(data / "hmd" / name for name in TUNED_ON))
    baseline = scores(tested, with_defaults("M1")).groupby("country").crps.sum()

    def by_country(**change: object) -> pd.Series:
        found = scores(tested, _with_constants(replace(CONSTANTS, **change))).groupby("country").crps.sum()  # type: ignore[arg-type]
        print(f"{change or 'as released'!s:45}{found.sum() / baseline.sum():.3f}", flush=True)
        return found

    released = by_country()
    print((released / baseline).round(2).to_string())
    varied = [by_country(**{name: value}) for name, values in _VARIED.items() for value in values]
    table = pd.concat([released, *varied], axis=1, ignore_index=True)
    held_out = sum(table.loc[country, table.drop(country).sum().idxmin()] for country in table.index)
    print(f"Each country under the variant that is best for the other eleven: {held_out / baseline.sum():.3f}")
    for long_run in (0.0, -0.015):  # not tuned, and shown for how much it matters
        by_country(long_run=long_run)


def time_it(data: Path) -> None:
    men = mg.read(data / "hmd" / "GBRTENW")
    for ages in (AGES, (20, 100)):
        ours, theirs = (
            fastest(lambda model=model, ages=ages: mg.simulate(mg.fit(men, model, ages)), 3)[0]  # type: ignore[misc]
            for model in ("recommended", "M7")
        )
        print(f"Ages {ages[0]}-{ages[1]}: {ours:.2f} s, {ours / theirs:.1f} times M7's")


def _paths(fit: Fit, horizon: int) -> Floats:
    simulation = mg.simulate(fit, horizon, PATHS)
    return np.stack([simulation.m_by_age(step, *AGES) for step in range(horizon)], axis=1)


def _expectancy(m: Floats) -> Floats:
    """Period life expectancy at 60, limited to 30 years."""
    alive = np.exp(-np.cumsum(m, axis=0))
    return 0.5 + alive[:-1].sum(axis=0) + alive[-1] / 2


def _with_constants(constants: Constants) -> Forecaster:
    def forecast(case: Case) -> Floats:
        cells = select_cells(case.data, Window(AGES, case.years))
        fit = fit_recommended(cells, Specification("recommended", Forecasting()), constants=constants)
        return _paths(fit, case.outcomes.shape[1])

    return forecast


def _borrowing(group: list[Case]) -> Forecaster:
    """The group's forecast is the mean of its members', for the same sex and from the same origin."""
    centres = {}
    for case in group:
        central = mg.simulate(mg.fit(case.data, "recommended", AGES, case.years), 20, 10).central
        centres[case] = np.log(np.hstack([central.m_by_age(step, *AGES) for step in range(20)]))

    def forecast(case: Case) -> Floats:
        peers = [each for each in group if (each.years[1], each.data.series) == (case.years[1], case.data.series)]
        gap = np.mean([centres[each] for each in peers], axis=0) - centres[case]
        at_origin = 2 * gap[:, :1] - gap[:, 1:2]
        shift = _BORROWED * (gap - at_origin) + at_origin * (1 - (1 - _CATCH_UP) ** np.arange(1, 21))
        return with_defaults("recommended")(case) * np.exp(shift[:, : case.outcomes.shape[1], None])

    return forecast


if __name__ == "__main__":
    folder = Path(os.environ.get("MORTGUI_SHARED", "")) / "data"
    if not (folder / "hmd").is_dir():
        sys.exit("Set MORTGUI_SHARED to the folder that holds data/hmd.")
    if sys.argv[1:] == ["constants"]:
        check_constants(folder)
    elif sys.argv[1:] == ["speed"]:
        time_it(folder)
    else:
        print(record(folder))
