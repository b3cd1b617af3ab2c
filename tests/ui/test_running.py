"""Running: progress, cancelling, failing, and the user doing anything at all meanwhile."""

import gc
import random
import sys
import threading

import pytest
from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from mortgui.analyses import ANALYSES
from mortgui.errors import InputError, InputWarning
from mortgui.project.file import load_project
from mortgui.project.running import run_analysis
from mortgui.report import Report
from mortgui.ui import crashes, runner
from tests.scenarios.user import turn_event_loop, wait_until


def running(user):
    return [job for job in user.queue.jobs if job.started is not None]


def test_two_jobs_run_at_once_each_with_its_stage_bar_and_cancel(open_study, hold):
    releases = [hold(name) for name in ("fit", "fans", "annuity")]
    user = open_study("fit", "fans", "annuity", run=False)
    user.choose("run", wait=False)
    first, second, third = user.window.progress.rows.values()
    wait_until(lambda: first.stage.text() == second.stage.text() == "Holding")
    assert (first.bar.value(), first.elapsed.text()[-2:], third.stage.text()) == (500, " s", "Waiting")
    first.cancel.click()
    wait_until(lambda: third.stage.text() == "Holding")
    for release in releases:
        release.set()
    user.wait()
    assert set(user.project.results) == {"fans", "annuity"}
    assert user.messages[0].endswith("1 cancelled.")


def test_a_result_that_lands_after_a_change_is_marked_out_of_date(open_study, hold):
    release = hold("fit")
    user = open_study("fit", run=False)
    user.choose("run", wait=False)
    wait_until(lambda: running(user))
    user.type("selection.ages", "65")
    release.set()
    user.wait()
    assert user.banner("fit") == "Out of date. Ages: 60-89 → 65-89."


def test_a_result_never_lands_in_another_project(open_study, hold):
    release = hold("fit")
    user = open_study("fit", run=False)
    user.choose("run", wait=False)
    wait_until(lambda: running(user))
    open_study("fit", run=False)
    release.set()
    user.wait()
    assert not user.project.results


def test_an_analysis_waits_for_those_that_it_reads(open_study, hold, stand_in):
    release = hold("fit")
    stand_in("data", reads=("fit",), compute=lambda context, options: Report(f"Read {list(context.related)}", []))
    user = open_study("data", "fit", run=False)
    user.choose("run", wait=False)
    wait_until(lambda: running(user))
    release.set()
    user.wait()
    assert user.project.results["data"].report.summary == "Read ['fit']"
    assert user.project.is_current("data")


def test_one_run_leaves_no_reader_out_of_date(open_study, hold, stand_in):
    release, read = hold("data"), lambda context, options: Report(f"Read {list(context.related)}", [])
    stand_in("data", reads=("fit",))
    stand_in("residuals", reads=("data",), compute=read)
    user = open_study("residuals", "data", "fit", run=False)
    user.window.commands.run_view("data")
    wait_until(lambda: running(user))
    user.choose("run", wait=False)
    release.set()
    user.wait()
    assert set(user.project.current_results()) == {"residuals", "data", "fit"}
    assert user.project.results["residuals"].report.summary == "Read ['data']"


def test_running_one_view_takes_its_readers_with_it(open_study, stand_in):
    stand_in("data", reads=("fit",), compute=lambda context, options: Report(f"Read {list(context.related)}", []))
    user = open_study("data")
    user.choose("view fit")
    assert user.project.results["data"].report.summary == "Read ['fit']"


def test_first_results_show_ahead_of_other_views_and_are_never_saved(open_study, stand_in, monkeypatch, tmp_path):
    steps = threading.Event(), threading.Event()

    def in_two_parts(context, options):
        steps[0].wait(60)
        context.show_early(Report("First figures.", []))
        steps[1].wait(60)
        return Report("Everything.", [])

    monkeypatch.setattr(runner, "OVERVIEW", "fans")
    stand_in("fans", compute=in_two_parts)
    user = open_study("fit", "fans", run=False)
    dock = user.look_at("fans")
    user.choose("run", wait=False)
    wait_until(lambda: running(user))
    assert [job.title for job in running(user)] == [ANALYSES["fans"].title]
    steps[0].set()
    wait_until(lambda: "fit" in user.project.results and dock.drawn)
    assert (dock.view.report.summary, dock.pending.isVisible(), dock.pending.faded) == ("First figures.", True, False)
    user.choose("save", tmp_path / "early.mort", wait=False)
    wait_until(lambda: user.workspace.path)
    steps[1].set()
    user.wait()
    assert list(load_project(tmp_path / "early.mort").results) == ["fit"]
    assert (dock.view.report.summary, dock.pending.isVisible()) == ("Everything.", False)


def test_old_figures_look_pending_while_a_quick_view_reruns(open_study, hold):
    user = open_study("annuity")
    dock, release = user.look_at("annuity"), hold("annuity")
    before = dock.view.grab().toImage()
    user.type("annuity.interest", "2")
    wait_until(lambda: dock.pending.isVisible())
    assert dock.pending.faded and dock.view.grab().toImage() != before
    release.set()
    user.wait()
    assert not dock.pending.isVisible()


def test_closing_in_the_middle_of_a_run_is_clean(open_study, hold):
    hold("fit")
    user = open_study("fit", "fans", "annuity", run=False)
    user.choose("run", wait=False)
    wait_until(lambda: running(user))
    assert user.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("job")]


def test_a_failure_is_explained_and_the_rest_finish(open_study, stand_in, caplog):
    def refuse(context, options):
        raise InputError("Too few years; choose more.")

    stand_in("fans", compute=refuse)
    stand_in("annuity", compute=lambda context, options: 1 / 0)
    user = open_study("fit", "fans", "annuity")
    assert user.look_at("fans").placeholder.state.text() == "Too few years; choose more."
    assert user.dialogs.seen.pop().startswith("Something went wrong")
    assert "ZeroDivisionError" in caplog.text
    assert list(user.project.results) == ["fit"]


def test_hungry_views_ask_first_and_run_one_at_a_time(open_study, stand_in, hold):
    largest = {"models.chosen": "M7", "projection.paths": 200_000, "projection.horizon": 150}
    for name in ("fans", "survivor"):
        stand_in(name, compute=lambda context, options: Report("Done.", []))
    release, user = hold("fans"), open_study("fans", "survivor", changes=largest, run=False)
    user.choose("run", answers=["Cancel"])
    assert "GB of memory" in user.dialogs.seen.pop() and not user.project.results
    with pytest.warns(InputWarning):
        user.choose("run", answers=["Run"], wait=False)
        wait_until(lambda: user.queue.jobs[0].stage == "Holding")
        assert len(running(user)) == 1
        release.set()
        user.wait()
    assert len(user.project.results) == 2


def test_running_out_of_memory_gets_a_plain_message(open_study, stand_in):
    stand_in("fans", compute=lambda context, options: bytearray(2**60))
    user = open_study("fit", "fans")
    assert user.look_at("fans").placeholder.state.text().startswith("The computer ran out of memory.")
    assert list(user.project.results) == ["fit"] and not user.dialogs.seen


@pytest.mark.qt_no_exception_capture
def test_an_error_in_the_window_gives_a_dialog_and_a_log(open_study, tmp_path, monkeypatch):
    user = open_study("fit")
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(crashes.log, "handlers", [])
    monkeypatch.setattr(crashes.faulthandler, "enable", lambda file: file.close())
    crashes.start_logging(tmp_path)
    crashes.catch_unexpected_errors()
    QTimer.singleShot(0, lambda: {}["missing"])
    wait_until(lambda: user.dialogs.seen)
    crashes.log.handlers[0].close()
    assert user.dialogs.seen.pop().startswith("Something went wrong")
    assert "KeyError: 'missing'" in (tmp_path / crashes.LOG_NAME).read_text()
    assert user.project.is_current("fit")


@pytest.mark.parametrize("seed", [1, 2])
def test_random_actions_during_running_jobs_leave_true_results(open_study, tmp_path, seed):
    chance, views = random.Random(seed), ["data", "fit", "fans", "survivor", "annuity"]
    user = open_study(*views, run=False)
    user.choose("save", tmp_path / "study.mort")

    def command(name, *files, answers=()):
        def choose():
            if user.window.menus.actions[name].isEnabled():
                user.choose(name, *files, answers=answers, wait=False)
                user.dialogs.files.clear()
                user.dialogs.answers.clear()

        return choose

    def type_into_view(key, values):
        user.window.views.bring_forward("annuity")
        user.type(key, chance.choice(values))

    actions = [
        *(command(name) for name in ("run", "run", "run", "run view", "cancel", "undo", "redo", "save", "next")),
        *(command(name) for name in ("close view", "reset layout", "compare", "unpin")),
        command("pin", answers=["Replace"]),
        command("json", tmp_path / "out.json"),
        lambda: user.window.projects.open(tmp_path / "study.mort"),
        lambda: user.window.commands.open_view(chance.choice(views)),
        lambda: user.window.views.put_beside(user.look_at(chance.choice(views)).name),
        lambda: user.look_at(chance.choice(views)).header.buttons["float"].click(),
        lambda: user.tick_models(*chance.sample(["M1", "M3B", "M5", "M7"], chance.randrange(3))),
        lambda: user.type("selection.ages", chance.choice(["55", "60", "65"])),
        lambda: user.type("selection.years", chance.choice(["1900", "1990", "2000"])),
        lambda: user.pick("selection.series", chance.choice(["Males", "Females"])),
        lambda: type_into_view("annuity.interest", ["1", "3", "5", "x"]),
        lambda: type_into_view("projection.seed", ["1", "2", "3"]),
        user.window.autosave.save,
    ]
    interrupted = 0
    for _ in range(120):
        interrupted += user.queue.busy
        chance.choice(actions)()
        turn_event_loop()
    user.wait()
    assert interrupted > 20

    type_into_view("annuity.interest", ["3"])
    user.type("selection.years", "1995")
    user.tick_models("M1", "M7")
    user.keep_views(*views)
    user.choose("run")
    user.choose("save")
    saved = load_project(tmp_path / "study.mort")
    for name in views:
        expected = run_analysis(user.project.study, name).report
        user.look_at(name)
        user.wait()
        assert user.look_at(name).view.report.tables == saved.results[name].report.tables == expected.tables


def test_fifty_runs_leak_no_threads_widgets_or_memory(open_study):
    user = open_study("fit", "annuity", changes={"models.chosen": "M5", "selection.years": "2005-2024"})

    def run(times):
        for turn in range(times):
            user.look_at("annuity")
            user.type("projection.seed", str(2 + turn % 2))
            user.choose("run")
            user.choose("undo")
            if turn % 10 == 0:
                user.keep_views("fit")
                user.keep_views("fit", "annuity")
        user.wait()
        gc.collect()
        turn_event_loop()
        objects = len(user.window.findChildren(QObject))
        return threading.active_count(), len(QApplication.allWidgets()), objects, sys.getallocatedblocks()

    *before, blocks_before = run(22)
    *after, blocks_after = run(50)
    assert after == before
    # One leaked report with its charts is some thousands of blocks.
    assert blocks_after - blocks_before < 50 * 100


def test_an_ended_job_is_not_listed_behind_its_dialog(user, tmp_path):
    listed = []
    user.choose(
        "open project", tmp_path / "none.mort", answers=[lambda _: listed.append(len(user.window.progress.rows))]
    )
    assert listed == [0]
