import numpy as np
import pandas as pd

import mortgui as mg
from mortgui.engine.experience.exposure import tabulate

TOPIC = "Experience"
SOURCE = "R 4.2, counting days"


def test_every_cell_of_exposure_and_deaths(shared, check):
    own = mg.read_experience(shared / "data" / "members" / "oldmort_members.csv")
    theirs = pd.read_csv(shared / "reference" / "basis" / "experience_cells.csv")
    theirs = theirs.sort_values(["sex", "year", "age"], ascending=[False, True, True])
    ours = tabulate(own.records, codes=own.records.columns["sex"].astype(int))
    assert (ours.year.tolist(), ours.age.tolist()) == (theirs["year"].tolist(), theirs["age"].tolist())
    columns = {
        "days": ours.exposure * 365.25, "deaths": ours.deaths, "pension_days": ours.amount_exposure * 365.25,
        "pension2_days": ours.amount2_exposure * 365.25, "pension_deaths": ours.amount_deaths,
    }  # fmt: skip
    agree = np.all([np.isclose(values, theirs[name], rtol=1e-12, atol=0) for name, values in columns.items()], axis=0)
    check(TOPIC, "Sundsvall: cells whose days, deaths and amounts all agree", SOURCE, len(theirs), agree.sum())
    total = own.choose(series="total")
    check(TOPIC, "Sundsvall as a data set: years of exposure", SOURCE, 37831.5209, total.exposure.sum(), abs=1e-4)
    check(TOPIC, "Sundsvall as a data set: deaths", SOURCE, 1971, total.deaths.sum())
