"""Headings put together at random from qualifiers and abbreviations are read rightly, or doubted, but never wrongly."""

import random
from collections import Counter

import numpy as np

from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers import Pasted, read_records

# Each qualifier, with what the figures under it must be multiplied by. Some are in no vocabulary, on purpose.
PERIODS = {
    "": 1, "p.a.": 1, "annual": 1, "jährlich": 1, "mthly": 12, "per month": 12, "/mo": 12, "pcm": 12, "mensuelle": 12,
    "mtl.": 12, "per maand": 12, "mensile": 12, "qtrly": 4, "trimestral": 4, "p.w.": 52, "4-weekly": 13,
    "half-yearly": 2, "bi-monthly": 6, "2-monthly": 6, "semi-monthly": 24, "miesięcznie": 12, "x12": 1, "mly": 12,
    "per 6 months": 2, "lunar": 13,
}  # fmt: skip
SCALES = {
    "": 1, "£": 1, "EUR": 1, "£k": 1e3, "'000": 1e3, "in thousands": 1e3, "TEUR": 1e3, "£m": 1e6, "Tsd.": 1e3,
    "pence": 0.01, "cents": 0.01, "lakh": 1e5,
}  # fmt: skip
OTHER_TIMES = {"": 1, "gross": 1, "current": 1, "at purchase": 1.3, "at leaving": 1.5, "net": 1.2, "2015": 1.4}
AMOUNTS = ["Pension", "Annuity", "Amt", "Benefit", "Rente", "Pensioen", "Renta", "Pensão", "Belopp"]
# A heading, and its cell for a life of 55 whose payment starts at 65.
STARTS = {
    "Deferment": 10, "Deferred years": 10, "Deferment (mths)": 120, "Def. period (qtrs)": 40, "Deferred until": 65,
    "Deferred to age": 65, "Yrs to retirement": 10, "Ret. age": 65, "Aufschub (Monate)": 120, "Rentenalter": 65,
    "Wiek emerytalny": 65, "Due at": 65, "Deferment (half-years)": 20, "Deferred age": 65, "Months until payment": 120,
}  # fmt: skip
BYSTANDERS = {
    "Number of children": 2, "No. of payments": 12, "Years of service": 30, "Age at entry": 25, "Lump sum": 5000,
    "Nombre d'enfants": 3, "Policy term": 20, "Count of claims": 4, "Salary": 30_000, "Postcode": "AB1", "Age gap": 3,
}  # fmt: skip

TERMS = {
    "": 1, "yrs": 1, "Y": 1, "Jahre": 1, "mths": 12, "m": 12, "mois": 12, "Monate": 12, "qtrs": 4, "days": 365,
    "half-years": 2, "miesiące": 12, "mnd": 12, "sem": 2,
}  # fmt: skip
BASES = {
    "": lambda r, t: r, "annual": lambda r, t: r, "effective": lambda r, t: r, "cont.": lambda r, t: np.log1p(r),
    "stetig": lambda r, t: np.log1p(r), "log": lambda r, t: np.log1p(r),
    "semi-annual": lambda r, t: 2 * ((1 + r) ** 0.5 - 1),
    "compounded mthly": lambda r, t: 12 * ((1 + r) ** (1 / 12) - 1), "simple": lambda r, t: ((1 + r) ** t - 1) / t,
    "per month": lambda r, t: (1 + r) ** (1 / 12) - 1, "real": lambda r, t: r - 0.02, "fwd": lambda r, t: r + 0.01,
}  # fmt: skip
PARTS = {"": 1, "%": 100, "pct": 100, "bp": 1e4, "‰": 1e3}


def dressed(rng, name, *qualifiers):
    kept = [each for each in qualifiers if each]
    rng.shuffle(kept)
    before = [kept.pop()] if kept and kept[-1][0].isalpha() and rng.random() < 0.3 else []
    after = " ".join(kept)
    heading = " ".join([*before, name, f"({after})" if after and rng.random() < 0.5 else after]).strip()
    return rng.choice([str, str, str.upper, str.lower, lambda text: text.replace(" ", "_")])(heading)


def pick(rng, choices, plain=0.4):
    name = "" if "" in choices and rng.random() < plain else rng.choice(list(choices))
    return name, choices[name]


def outcome(rng, form, columns, truth):
    headings = list(columns)
    rng.shuffle(headings)
    rows = [headings, *zip(*(columns[heading] for heading in headings), strict=True)]
    text = "\n".join("\t".join(cell if isinstance(cell, str) else f"{cell:.12f}" for cell in row) for row in rows)
    try:
        records = read_records(form, Pasted(text))
    except InputError:
        return "refused"
    if doubts(records.notes):
        return "doubted"
    for name, values in truth.items():
        np.testing.assert_allclose(records.columns[name], values, rtol=1e-6, err_msg=text)
    return "right"


def test_members():
    outcomes = Counter()
    for rng in map(random.Random, range(300)):
        qualifiers = [pick(rng, PERIODS), pick(rng, SCALES), pick(rng, OTHER_TIMES, 0.7)]
        amounts = np.array([12_000.0, 30_000.0])
        heading = dressed(rng, rng.choice(AMOUNTS), *(name for name, _ in qualifiers))
        columns = {"Age": [55, 70], "Sex": ["M", "F"], heading: amounts / np.prod([size for _, size in qualifiers])}
        truth = {"age": [55, 70], "amount": amounts, "count": 1, "deferment": 0}
        if rng.random() < 0.5:
            name, cell = pick(rng, STARTS)
            columns[dressed(rng, name)], truth["deferment"] = [cell, 0], [10, 0]
        if rng.random() < 0.5:
            name, cell = pick(rng, BYSTANDERS)
            columns[dressed(rng, name)] = [cell, cell]
        outcomes[outcome(rng, "members", columns, truth)] += 1
    assert outcomes["right"] > 75 and outcomes["refused"] < 20, outcomes


def test_curves():
    outcomes, terms, rates = Counter(), np.array([1.0, 2, 5, 20]), np.array([0.021, 0.025, 0.03, 0.034])
    for rng in map(random.Random, range(300)):
        (unit, parts), (basis, quoted), (sign, size) = pick(rng, TERMS), pick(rng, BASES), pick(rng, PARTS)
        columns = {dressed(rng, rng.choice(["Term", "Maturity", "Tenor", "Laufzeit"]), unit): terms * parts}
        if rng.random() < 0.2:
            columns[dressed(rng, rng.choice(["DF", "v(t)", "Discount", "Disc. factor", "Foo"]))] = (1 + rates) ** -terms
        else:
            name = rng.choice(["Rate", "Spot", "Zero rate", "Taux", "Zins"])
            columns[dressed(rng, name, basis, sign)] = quoted(rates, terms) * size
        outcomes[outcome(rng, "curve", columns, {"term": terms, "rate": rates})] += 1
    assert outcomes["right"] > 150 and outcomes["refused"] < 40, outcomes
