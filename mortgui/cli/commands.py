"""The commands that need no screen."""

import sys
import textwrap
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from mortgui.analyses import ANALYSES, DEFAULT_ANALYSES
from mortgui.cli.arguments import SHORTCUTS
from mortgui.cli.tables import inspect_table
from mortgui.engine.data import MortalityData
from mortgui.errors import InputError
from mortgui.example_data import example_dataset
from mortgui.files import exists, is_folder
from mortgui.importers import read_data, write_template
from mortgui.options import Choice, Settings
from mortgui.output import SUFFIXES, save_document
from mortgui.project.adding import with_more_data
from mortgui.project.file import SUFFIX, load_project, save_project
from mortgui.project.keys import GROUPS, apply_changes, group_named, with_own_records
from mortgui.project.presets import apply_preset, preset_named
from mortgui.project.project import Project
from mortgui.project.running import analysis_named, problems, require_population, run_analysis
from mortgui.project.scenarios import write_scenarios
from mortgui.study.cache import Cache
from mortgui.study.study import Study
from mortgui.wording import counted, listed

_OUTPUTS = (*SUFFIXES, SUFFIX, ".csv")
_EXAMPLE_REPORTS = [Path("example-report.xlsx"), Path("example-report.pdf")]


def run(given: Namespace) -> None:
    saved = _is_project(given.data)
    outputs = given.out or (_EXAMPLE_REPORTS if given.example else [])
    _check_outputs(outputs, given.add + ([] if saved else given.data))
    project = _open(given)
    if given.add:
        larger, account = with_more_data(project.study, read_data(*given.add))
        project = replace(project, study=larger)
        print(account)
    changes = [(SHORTCUTS[name][0], value) for name in SHORTCUTS if (value := getattr(given, name)) is not None]
    for setting in given.set:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"Write --set {setting} with a value, as in --set annuity.interest=0.03.")
        changes.append((key, value))
    if given.preset is None:
        study = replace(project.study, settings=apply_changes(project.study.settings, changes))
    else:
        preset = preset_named(given.preset)
        study, caveats = apply_preset(preset, project.study, changes)
        project = replace(project, views=preset.analyses)
        for text in caveats:
            print(f"warning: {text}", file=sys.stderr)
    names = _analyses(given.analyses, project)
    if not saved:
        require_population(study, names)
    # "All" is no request for any one analysis, so one that does not suit the data must not stop the rest.
    if found := problems(study, ["fit"] if len(names) == len(ANALYSES) else names):
        raise InputError(" ".join(f"{message} [{key}]" for key, message in found.items()))

    project, cache, failures = replace(project, study=study, views=tuple(names)), Cache(), {}
    for name in names:
        try:
            project = project.including(run_analysis(study, name, cache, results=project.results))
        except InputError as error:
            failures[name] = str(error)
            continue
        report = project.results[name].report
        print(f"{report.title}: {report.summary}")
    done = tuple(name for name in names if name not in failures)
    for text in dict.fromkeys(note.text for name in done for note in project.results[name].report.warnings):
        print(f"warning: {text}", file=sys.stderr)
    for path in outputs if done else ():
        _write(replace(project, views=done), path, cache)
        print(f"Wrote {path}")
    if failures:
        raise InputError(f"Could not run {listed(failures)}. {' '.join(dict.fromkeys(failures.values()))}")


def inspect(given: Namespace) -> None:
    if given.form:
        series = {} if given.series is None else {"series": given.series}
        inspect_table(given.form, given.data, _corrections(given) | series, given.csv)
        return
    dataset = _open(given).study.dataset
    if given.csv:
        data = dataset.choose(given.population, given.series)
        for note in data.notes:
            print(f"note: {note}", file=sys.stderr)
        print("\n".join(["year,age,deaths,exposure", *_csv_rows(data)]))
        return
    populations = dataset.populations if given.population is None else [dataset.choose(given.population).population]
    for population in populations:
        for each in [given.series] if given.series else dataset.series_of(population):
            print(_description(dataset.choose(population, each)))


def options(given: Namespace) -> None:
    for group in [group_named(given.group)] if given.group else GROUPS.values():
        for declared in group.declared():
            kind = declared.kind
            choices = f" One or more of: {', '.join(kind.choices)}." if isinstance(kind, Choice) else ""
            choices = choices if isinstance(declared.default, tuple) else choices.replace(" or more", "")
            print(
                f"{group.GROUP}.{declared.name} = {kind.text(declared.default) or f'({kind.shown(declared.default)})'}"
            )
            print(textwrap.indent(textwrap.fill(f"{declared.label}. {declared.help}{choices}", 96), "    "))


def template(given: Namespace) -> None:
    if given.file.suffix.lower() != ".xlsx":
        raise InputError(f"The template is a workbook: end '{given.file.name}' with .xlsx.")
    if exists(given.file):
        raise InputError(f"'{given.file}' exists already, and may hold data; choose another name.")
    write_template(given.file)
    print(f"Wrote {given.file}")


def _is_project(paths: list[Path]) -> bool:
    return any(path.suffix.lower() == SUFFIX for path in paths)


def _corrections(given: Namespace) -> dict[str, str]:
    return {
        name.removeprefix("import_"): value
        for name, value in vars(given).items()
        if name.startswith("import_") and value is not None
    }


def _open(given: Namespace) -> Project:
    corrections = _corrections(given)
    if bool(given.data) == given.example:
        raise InputError("Give either data files, a saved project, or --example.")
    if not (given.example or _is_project(given.data)):
        dataset = read_data(*given.data, **corrections)
        return Project(Study(dataset, with_own_records(Settings(), dataset)))
    if corrections or len(given.data) > 1:
        raise InputError("A saved project and the example hold their own data; give no data files or corrections.")
    return Project(Study(example_dataset())) if given.example else load_project(given.data[0])


def _analyses(text: str | None, project: Project) -> list[str]:
    if text is None:
        wanted = set(project.shown or DEFAULT_ANALYSES)
    elif text.strip().lower() == "all":
        wanted = set(ANALYSES)
    else:
        wanted = {analysis_named(name).id for name in text.split(",")}
    return [name for name in ANALYSES if name in wanted]


def _check_outputs(outputs: list[Path], inputs: list[Path]) -> None:
    """Before the work, so that a slip in a name does not cost a long run."""
    if not outputs:
        raise InputError(f"Say where the results go with --out FILE, ending in {listed(_OUTPUTS, 'or')}.")
    for path in outputs:
        if path.suffix.lower() not in _OUTPUTS:
            raise InputError(f"Cannot tell what kind of file '{path}' is: end its name with {listed(_OUTPUTS, 'or')}.")
        if not is_folder(path.parent):
            raise InputError(f"Cannot write '{path}': there is no folder '{path.parent}'. Make it first.")
        if exists(path) and any(exists(source) and path.samefile(source) for source in inputs):
            raise InputError(f"'{path}' is one of the data files; choose another name for the results.")


def _write(project: Project, path: Path, cache: Cache) -> None:
    if path.suffix.lower() == SUFFIX:
        save_project(path, project)
    elif path.suffix.lower() == ".csv":
        for note in write_scenarios(project.study, path, cache):
            print(f"warning: {note.text}", file=sys.stderr)
    else:
        save_document(project.document(), path)


def _csv_rows(data: MortalityData) -> list[str]:
    def text(value: float) -> str:
        return "" if np.isnan(value) else f"{value:.15g}"

    return [
        f"{year},{age},{text(deaths)},{text(exposure)}"
        for year, *columns in zip(data.years, data.deaths.T.tolist(), data.exposure.T.tolist(), strict=True)
        for age, deaths, exposure in zip(data.ages, *columns, strict=True)
    ]


def _description(data: MortalityData) -> str:
    top = f"{data.ages[-1]}{'+' if data.open_age else ''}"
    missing = int((np.isnan(data.deaths) | np.isnan(data.exposure)).sum())
    lines = [
        f"source   {data.source}",
        f"ages     {data.ages[0]}-{top}",
        f"years    {data.years[0]}-{data.years[-1]}",
        f"totals   {np.nansum(data.deaths):,.0f} deaths in {np.nansum(data.exposure):,.0f} years of central exposure",
        f"gaps     {counted(missing, 'cell')} missing, {counted(int((data.deaths == 0).sum()), 'cell')} without deaths",
        f"SHA-256  {data.digest}",
        *(f"note     {note}" for note in data.notes),
    ]
    return "\n  ".join([data.label, *lines])
