"""Every command, with its words, its shortcut and its place in the menus."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from mortgui.analyses import ANALYSES
from mortgui.project.comparison import COMPARISON
from mortgui.project.presets import PRESETS
from mortgui.render import theme
from mortgui.render.parts import without_mnemonic
from mortgui.ui.commands.help import Help
from mortgui.ui.commands.study_commands import StudyCommands
from mortgui.ui.files.exporting import Exporter
from mortgui.ui.files.opening import DataOpener
from mortgui.ui.files.saving import ProjectFiles
from mortgui.ui.navigation.steps import steps
from mortgui.ui.panels.layout import PanelLayout
from mortgui.ui.parts.widgets import application
from mortgui.ui.results.views import ViewArea
from mortgui.ui.services import Services

THEMES: dict[theme.Mode, str] = {"system": "&Follow the system", "light": "&Light", "dark": "&Dark"}


class Doers(NamedTuple):
    """The parts of the window that carry commands out."""

    services: Services
    opener: DataOpener
    projects: ProjectFiles
    exporter: Exporter
    study: StudyCommands
    views: ViewArea
    panels: PanelLayout
    help: Help


class Command(NamedTuple):
    name: str
    text: str
    action: Callable[[], object]
    keys: str = ""
    needs_project: bool = True
    tip: str = ""


class Menu(NamedTuple):
    """None is a separator."""

    title: str
    entries: "list[Command | Menu | None]"
    needs_project: bool = False


def menus(doers: Doers) -> list[Menu]:
    return [build(doers) for build in (_file, _edit, _analysis, _view, _help)]


def _file(doers: Doers) -> Menu:
    opener, projects, export = doers.opener, doers.projects, doers.exporter.export_report
    return Menu("&File", [
        Command("open data", "Open &data…", opener.choose_files, "Ctrl+D", False),
        Command("open folder", "Open a &folder of data…", opener.choose_folder, "", False),
        Command("paste", "Paste data from the clip&board…", opener.paste, "Ctrl+Shift+V", False),
        Command("add data", "Add data to th&is study…", opener.add_data, "Ctrl+Shift+D"),
        Command("add folder", "Add a folder to this st&udy…", opener.add_folder),
        Command("replace data", "Rep&lace the data and rerun…", opener.replace_data),
        Command("template", "Save a blank &template…", opener.save_template, "", False),
        Command("example", "Try the si&mulated example", opener.open_example, "", False),
        None,
        Command("open project", "&Open project…", projects.choose_and_open, "Ctrl+O", False),
        Menu("&Recent projects", []),
        Command("save", "&Save project", projects.save, "Ctrl+S"),
        Command("save as", "Save project &as…", projects.save_as, "Ctrl+Shift+S"),
        Command("close", "&Close project", projects.close),
        None,
        Command("short report", "Export the s&hort report (PDF)…", partial(export, ".pdf", short=True)),
        Command("pdf", "Export to &PDF…", partial(export, ".pdf"), "Ctrl+P"),
        Command("excel", "Export to &Excel…", partial(export, ".xlsx"), "Ctrl+E"),
        Command("json", "Export to &JSON…", partial(export, ".json")),
        Command("scenarios", "Export sce&narios (CSV)…", doers.exporter.export_scenarios),
        None,
        Command("quit", "E&xit", doers.services.window.close, "Ctrl+Q", False),
    ])  # fmt: skip


def _edit(doers: Doers) -> Menu:
    return Menu("&Edit", [
        Command("undo", "&Undo", doers.services.workspace.undo, "Ctrl+Z"),
        Command("redo", "&Redo", doers.services.workspace.redo, "Ctrl+Y; Ctrl+Shift+Z"),
        None,
        Command("reset", "Reset &all settings to defaults", doers.study.reset_settings),
    ])  # fmt: skip


def _analysis(doers: Doers) -> Menu:
    study = doers.study

    def opening(name: str) -> Command:
        title, description = without_mnemonic(ANALYSES[name].title), ANALYSES[name].description
        return Command(f"view {name}", title, partial(study.open_view, name), tip=description)

    by_step = [
        opening(names[0]) if len(names) == 1 else Menu(step, list(map(opening, names)))
        for step, names in steps().items()
        if names
    ]
    standard, *papers = [
        Command(f"preset {name}", without_mnemonic(preset.title) + "…", partial(study.apply_preset, preset))
        for name, preset in PRESETS.items()
    ]
    compare = partial(doers.views.bring_forward, COMPARISON)
    return Menu("&Analysis", [
        Command("run", "&Run", study.run_all, "F5; F9; Ctrl+R"),
        Command("run view", "Run this &view only", study.run_view, "Shift+F5"),
        Command("cancel", "&Cancel", doers.services.queue.cancel_all, "Ctrl+.", False),
        None,
        Menu("&Add analysis", [*by_step, None, Command("every view", "&All of them", study.open_every_view)], True),
        standard,
        Menu("Papers' &studies", [*papers], True),
        None,
        Command("pin", "&Pin this run for comparison", study.pin, "Ctrl+K"),
        Command("compare", "C&ompare with the pinned run", compare, "Ctrl+Shift+K"),
        Command("unpin", "&Unpin", study.unpin),
    ])  # fmt: skip


def _view(doers: Doers) -> Menu:
    views = doers.views

    def reset_layout() -> None:
        doers.panels.reset()
        views.gather()

    def set_theme(mode: theme.Mode) -> None:
        doers.services.preferences.set("theme", mode)
        theme.apply(application(), mode)

    themes = [Command(f"theme {mode}", text, partial(set_theme, mode), "", False) for mode, text in THEMES.items()]
    return Menu("&View", [
        Command("next", "&Next view", partial(views.step, 1), "Ctrl+Tab; Ctrl+PgDown"),
        Command("previous", "&Previous view", partial(views.step, -1), "Ctrl+Shift+Tab; Ctrl+PgUp"),
        Command("beside", "Move view &beside the others, or back", views.put_beside, "Ctrl+B"),
        Command("float", "&Float or dock view", views.float_front),
        Command("close view", "&Close view", views.close_view, "Ctrl+W"),
        None,
        Command("results only", "&Hide or show the settings", doers.panels.toggle, "F11"),
        Menu("Pan&els", [], True),
        Command("reset layout", "Reset &layout", reset_layout),
        Menu("&Theme", [*themes]),
    ])  # fmt: skip


def _help(doers: Doers) -> Menu:
    help = doers.help
    return Menu("&Help", [
        Command("help", "Help on this &view", help.show_view_page, "F1", False),
        Command("tutorial", "Ten-minute &tutorial", partial(help.show_page, "tutorial"), "", False),
        Command("validation", "Validation &record", partial(help.show_page, "validation"), "", False),
        None,
        Command("log", "Show the &log", help.show_log, "", False),
        Command("about", "&About MortGUI", help.show_about, "", False),
    ])  # fmt: skip
