"""Whose experience is studied, and the rates that it is compared with."""

import numpy as np

from mortgui.analyses.basis.experience.options import ExperienceOptions, source_of
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.basis.basis import Basis
from mortgui.engine.basis.model_rates import ModelRates
from mortgui.engine.data import MortalityData
from mortgui.example_scheme import example_experience
from mortgui.options import Records
from mortgui.study import related
from mortgui.study.basis.building import series_of
from mortgui.study.basis.kinds import SEXES
from mortgui.study.study import Study


def records_of(study: Study) -> Records | None:
    options = study.settings.of(ExperienceOptions)
    if options.records is not None:
        return options.records
    source = source_of(study)
    return example_experience() if source == "example" else _own_counts(study) if source == "data" else None


def sexes_of(study: Study, records: Records) -> tuple[str, ...]:
    """Records that do not say are of the study's series, which may be neither sex."""
    if "sex" not in records.columns:
        return (study.data.series,)
    return tuple(sex for code, sex in enumerate(SEXES) if (records.columns["sex"] == code).any())


def national_data(study: Study, sex: str) -> MortalityData | None:
    """The reference population's if one is named, or else the study's own."""
    if (reference := study.selection.reference) is not None:
        held = study.dataset.series_of(study.dataset.choose(reference).population)
        return (
            related.member(study, reference, sex if sex in held else None) if sex in held or sex not in SEXES else None
        )
    series = series_of(study, sex) if sex in SEXES else sex
    return study.corrected(study.dataset.choose(study.data.population, series)) if series else None


def observed_m(data: MortalityData, ages: Ints, years: Ints) -> Floats:
    """NaN where the data have no rate. An open top age stands for all above it."""
    rows, columns = np.minimum(ages, data.open_age or 999) - data.ages[0], years - data.years[0]
    held = (rows >= 0) & (rows < data.ages.size) & (columns >= 0) & (columns < data.years.size)
    return np.where(held, data.m[rows * held, columns * held], np.nan)


def basis_q(basis: Basis, ages: Ints, years: Ints) -> Floats:
    """NaN where the basis has no rate, and where it is 1, which would expect infinitely many deaths."""
    first = basis.improvements.first_year if isinstance(basis.improvements, ModelRates) else 0
    held = (ages >= basis.first_age) & (ages <= basis.closure_age) & (years >= first)
    q = np.full(ages.size, np.nan)
    if held.any():
        earliest = int(years[held].min())
        grid = basis.grid(basis.first_age, earliest, int(years[held].max()))
        q[held] = grid[ages[held] - basis.first_age, years[held] - earliest]
    return np.where(q < 1, q, np.nan)


def _own_counts(study: Study) -> Records:
    """Each sex of the study's population, in the years chosen for it. The view has its own range of ages."""
    held = [sex for sex in SEXES if sex in study.dataset.series_of(study.data.population)]
    parts = []
    for series in held or [study.data.series]:
        data = study.corrected(study.dataset.choose(study.data.population, series))
        age, year = np.meshgrid(data.ages, data.years, indexing="ij")
        kept = np.isfinite(data.m) & (age != data.open_age) & (year >= study.years[0]) & (year <= study.years[1])
        part = {"age": age, "year": year, "exposure": data.exposure, "deaths": data.deaths}
        part |= {"sex": np.full(age.shape, SEXES.index(series))} if held else {}
        parts.append({name: values[kept].astype(float) for name, values in part.items()})
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return Records(study.data.population or "the study's data", columns)
