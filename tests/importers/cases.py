"""Nine invented cells for each sex, and short ways of writing them down. Males of 65 in 2019 are 390 / 29,700."""

from itertools import product

import numpy as np
from numpy.testing import assert_allclose

from mortgui.findings import doubts
from mortgui.importers import read_dataset

AGES, YEARS = (64, 65, 66), (2018, 2019, 2020)


def deaths(age, year, sex="male"):
    female = sex == "female"
    own = 400 + 40 * (age - 65) - 10 * (year - 2018) - 120 * female
    return own + deaths(age, year, "female") if sex == "total" else own


def lives(age, year, sex="male"):
    own = 29_500 - 500 * (age - 65) + 200 * (year - 2018) + 2000 * (sex == "female")
    return own + lives(age, year, "female") if sex == "total" else own


def lines(pattern, sexes=None, years=YEARS, ages=AGES):
    """A line for each cell. `pattern` may use x, t, d, e, and s for the label that `sexes` gives the sex."""
    write = pattern if callable(pattern) else pattern.format
    return "".join(
        write(x=x, t=t, s=s, d=deaths(x, t, sex), e=lives(x, t, sex)) + "\n"
        for (sex, s), t, x in product((sexes or {"male": ""}).items(), years, ages)
    )


def across(stub, count, separator=",", sexes=None, cell="{}"):
    """A line for each age, with the years across."""
    return "".join(
        separator.join([stub.format(x=x, s=s), *(cell.format(count(x, t, sex)) for t in YEARS)]) + "\n"
        for (sex, s), x in product((sexes or {"male": ""}).items(), AGES)
    )


def both(male, female, total=None):
    return {"male": male, "female": female} | ({} if total is None else {"total": total})


def read(folder, files, **corrections):
    """`files` are texts or bytes by name, or one text."""
    files = {"data.csv": files} if isinstance(files, str) else files
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_dataset(*(folder / name for name in files), **corrections)


def check(data, counted="central"):
    """Every cell is right, for populations counted in the middle, at the start or at the end of the year."""
    years = {"central": YEARS, "start": YEARS[:-1], "end": YEARS[1:]}[counted]
    sex = data.series if data.series in ("female", "total") else "male"
    assert data.years.tolist() == list(years)
    rows = np.array(AGES) - data.ages[0]
    assert_allclose(data.deaths[rows], [[deaths(x, t, sex) for t in years] for x in AGES])
    moved = {"central": 0, "start": 100, "end": -100}[counted] * (1 + (sex == "total"))
    assert_allclose(data.exposure[rows], [[lives(x, t, sex) + moved for t in years] for x in AGES])


def doubted(data):
    found = doubts(data.notes)
    assert all(note.subject and note.startswith("Check") for note in found), found
    return " ".join(found)
