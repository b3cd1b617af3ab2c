"""Everything that a script can rely on, as plain data.

`python -m tests.compatibility.interface` records it in release-<version>.json. Do that once for each release, and
never again for the same one.
"""

import argparse
import inspect
import json
from functools import cache
from pathlib import Path

import numpy as np

import mortgui as mg
from mortgui.analyses import ANALYSES, DEFAULT_ANALYSES
from mortgui.cli import arguments
from mortgui.project.keys import GROUPS
from mortgui.study.catalogue import MODELS

FOLDER = Path(__file__).parent
MEMBERS = {
    "data": "ages years deaths exposure m q notes digest population series",
    "dataset": "choose populations",
    "fit": "m q residuals loglik deviance aic bic n_params n_cells converged warnings formula parameters",
    "simulation": "years q m survivor_index annuity life_expectancy central warnings closure_warnings",
    "report": "summary warnings assumptions tables charts save",
}
QUICK = {
    "backtest": {"years": (1990, 2019)},
    "capital": {"years": (1995, 2019), "refits": 20},
    "gof": {"years": (1990, 2019)},
}


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, None if each.default is each.empty else repr(each.default)] for each in listed]


def functions():
    return {name: parameters(getattr(mg, name)) for name in mg.__all__ if name not in ("InputError", "__version__")}


def members():
    fit = mg.fit(mg.example(), "M1")
    objects = mg.example(), mg.example_all(), fit, mg.simulate(fit, paths=10), mg.analyse("data", mg.example())
    found = {}
    for (kind, names), each in zip(MEMBERS.items(), objects, strict=True):
        for name in names.split():
            member = getattr(each, name)
            found[f"{kind}.{name}"] = parameters(member) if inspect.ismethod(member) else []
    return found


def flags():
    found = {}
    for name, (_, declare) in arguments.COMMANDS.items():
        declare(parser := argparse.ArgumentParser())
        found[name] = sorted(flag for action in parser._actions for flag in action.option_strings)
    return found


def options():
    def choices(kind):
        return sorted(map(str, getattr(kind, "choices", ())))

    return {
        f"{name}.{each.name}": {"default": repr(each.default), "choices": choices(each.kind)}
        for name, group in GROUPS.items()
        for each in group.declared()
    }


@cache
def tables(analysis):
    settings = {"paths": 100, **QUICK.get(analysis, {})} if ANALYSES[analysis].needs == "projection" else {}
    report = mg.analyse(analysis, mg.example_all(), ["M1", "M7"], **settings)
    return {key: list(map(str, table.to_frame().columns)) for key, table in report.tables.items()}


def figures(model):
    """Within the fitted ages: above them the closure decides, which has tests of its own."""
    example = mg.example_all()
    males = {each.population: each for each in (*example, *example.companions) if each.series == "male"}
    book = males.pop("Simulated book")
    if MODELS[model].draws_on == "reference":
        fit = mg.fit(book, model, ages=(60, 89), reference=mg.example())
    else:
        group = {"group": list(males.values())} if MODELS[model].draws_on else {}
        fit = mg.fit(mg.example(), model, ages=(60, 89), years=(1980, 2019), **group)
    paths = mg.simulate(fit, horizon=25, paths=200, seed=3)
    annuity = paths.annuity(age=65, term=25, interest=0.04)
    found = fit.loglik, fit.n_params, fit.m[15, :21][-1], np.median(paths.q(75)[:, -1]), annuity.mean(), annuity.std()
    return dict(zip(("loglik", "parameters", "m", "q", "annuity", "spread"), map(float, found), strict=True))


if __name__ == "__main__":
    record = {
        "functions": functions(),
        "members": members(),
        "flags": flags(),
        "options": options(),
        "default analyses": DEFAULT_ANALYSES,
        "tables": {analysis: tables(analysis) for analysis in ANALYSES},
        "figures": {model: figures(model) for model in MODELS},
    }
    sections = (
        f'"{name}": ' + json.dumps(part)
        if isinstance(part, tuple)
        else f'"{name}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) + "\n}"
        for name, part in record.items()
    )
    (FOLDER / f"release-{mg.__version__}.json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
