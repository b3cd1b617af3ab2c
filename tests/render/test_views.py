import gc
import weakref
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QLocale, QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel

from mortgui.render import ChartView, ReportView, TableView, theme
from mortgui.render.notes import NoteList
from mortgui.report import Column, Fan, KeyFigure, Name, Note, Report, Section, Table
from tests.report.samples import (
    FORMULA,
    MARKUP,
    REMEDY,
    awkward_report,
    fan_chart,
    fit_table,
    long_table,
    sample_report,
)


@pytest.fixture
def show(qtbot):
    view = ReportView()
    qtbot.addWidget(view)
    view.resize(900, 600)
    view.show()

    def show(*reports):
        for report in reports:
            view.set_report(report)
        qtbot.waitUntil(lambda: not view.page.busy)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return view

    return show


@pytest.fixture
def table(qtbot):
    view = TableView(fit_table())
    qtbot.addWidget(view)
    yield view
    QApplication.clipboard().clear()


def big_report(id="big"):
    return Report("Many.", [Section(f"Section {n}", [fan_chart()] * 4) for n in range(25)], id=id)


def shown_text(view):
    return [label.text() for label in view.findChildren(QLabel) if label.isVisible()]


def button(view, text):
    return next(each for each in view.findChildren(QAbstractButton) if each.text().startswith(text))


def column(view, index):
    return [view.model().index(row, index).data() for row in range(view.model().rowCount())]


def test_text_is_never_markup_and_a_remedy_is_passed_on(qtbot, show):
    view = show(sample_report())
    assert sample_report().summary in shown_text(view)
    assert {label.textFormat() for label in view.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
    with qtbot.waitSignal(view.remedy_chosen) as signal:
        button(view, "Try").click()
    assert signal.args == [REMEDY]


def test_findings_take_one_line_until_opened_and_the_gravest_shows(show):
    notes = [*(Note(f"Aside {n}") for n in range(4)), *(Note(f"Trouble {n}", "warning") for n in range(5))]
    view = show(Report("", [], notes))
    assert [text for text in shown_text(view) if text] == ["Trouble 0"]
    assert view.findChild(NoteList).height() < 2.5 * view.fontMetrics().height()
    button(view, "Show 5 warnings, 4 notes").click()
    assert {note.text for note in notes} <= set(shown_text(show()))


def test_a_click_on_the_legend_changes_which_forecast_is_the_fan(qtbot, show):
    canvas = show(Report("", [Section("", [fan_chart(6)])])).findChild(ChartView).canvas

    def fans():
        return [layer.label for layer in canvas.chart.drawn.layers if isinstance(layer, Fan)]

    assert fans() == ["M1"]
    places = (QPoint(x, y) for y in range(canvas.height() - 1, 0, -4) for x in range(0, canvas.width(), 4))
    place = next(each for each in places if canvas.figure.legend_label_at(each.toPointF()) == "M4")
    qtbot.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert fans() == ["M4"]
    assert len(canvas.chart.drawn.layers) == 7


def test_a_chart_fills_the_view_through_a_rerun_until_escape(qtbot, show):
    view = show(big_report())
    button(view, "⤢").click()
    show(big_report())
    qtbot.waitUntil(lambda: view.enlarged.size() == view.size())
    assert view.enlarged.canvas.height() > 0.8 * view.height()
    qtbot.keyClick(view.enlarged.canvas, Qt.Key.Key_Escape)
    assert view.enlarged is None and view.page.isVisible()


def test_the_first_chart_gives_way_so_as_to_be_whole_on_the_screen(show):
    view = show(Report("A summary.", [Section("", [replace(fan_chart(), wide=True)])]))
    chart = view.findChild(ChartView)
    view.resize(900, chart.geometry().bottom() - 60)
    show()
    assert view.page.viewport().height() - 10 <= chart.geometry().bottom() <= view.page.viewport().height()


def test_key_figures_lead_and_models_are_named(show):
    figures = [KeyFigure("Annuity", 12.345, "0.00", (11, 13), "M1")]
    view = show(Report("M1 fits.", [], figures=figures, names=[Name("M1", "M1 Lee-Carter")]))
    assert {"M1 Lee-Carter fits.", "Annuity", "12.35", "90%: 11.00 to 13.00"} <= set(shown_text(view))


def test_a_detail_table_is_built_when_unfolded(qtbot, show):
    view = show(Report("", [Section("", [long_table(detail=True)])]))
    assert not view.findChildren(TableView)
    button(view, "Show 120 rows").click()
    qtbot.waitUntil(lambda: 300 < view.findChild(TableView).height() < 600)


def test_only_charts_near_the_screen_are_built(show):
    view = show(big_report())
    assert 2 <= len(view.findChildren(ChartView)) <= 8
    view.jump_to(20)
    heading = next(label for label in show().findChildren(QLabel) if label.text() == "Section 19")
    assert 0 <= heading.mapTo(view.page, heading.rect().topLeft()).y() < 30
    assert len(view.findChildren(ChartView)) <= 20


def test_a_newer_report_keeps_the_place_and_another_starts_at_the_top(show):
    def height_of_heading():
        heading = next(label for label in view.findChildren(QLabel) if label.text() == "Section 11")
        return heading.mapTo(view.page, heading.rect().topLeft()).y()

    view = show(big_report())
    view.jump_to(12)
    bar = show().page.verticalScrollBar()
    bar.setValue(bar.value() + 150)
    show()
    before = height_of_heading()
    show(replace(big_report(), notes=[Note("A new warning.", "warning")]))
    assert height_of_heading() == before < -100
    assert show(big_report("other")).page.verticalScrollBar().value() == 0


def test_charts_share_rows_as_the_width_allows(show):
    view, rows = show(big_report()), []
    for width in (420, 900):
        view.resize(width, 600)
        rows.append(len({slot.rect.top() for slot in show().page.slots[2:6]}))
    assert rows[0] == 4 and rows[1] == 2


def test_a_chart_left_far_behind_is_refitted_on_return(show):
    view = show(big_report())
    view.jump_to(20)
    show().resize(1300, 600)
    show().jump_to(0)
    first = show().page.slots[2]
    assert first.widget.geometry() == first.rect and view.page.slots[3].widget.x() > first.rect.right()


def test_replaced_reports_leave_nothing_behind(show):
    view = show(sample_report())
    show(None)
    widgets, gone = len(QApplication.allWidgets()), []
    for _ in range(3):
        report = sample_report()
        gone += [weakref.ref(each) for each in (report, *report.charts, *report.tables.values())]
        show(report).jump_to(2)
        show().findChild(ChartView).grab()
    del report
    show(None)
    gc.collect()
    assert len(QApplication.allWidgets()) == widgets and not view.findChildren(ChartView)
    assert not any(each() for each in gone)


def test_degenerate_tables_and_notes_are_shown(show):
    report = awkward_report()
    view = show(Report("", [Section("", list(report.tables.values()))]))
    assert len(view.findChildren(TableView)) == 3


def test_the_theme_restyles_an_open_chart(qapp, qtbot, show):
    palette, sheet = qapp.palette(), qapp.styleSheet()
    canvas = show(big_report()).findChild(ChartView).canvas
    try:
        for mode, colours in (("dark", theme.DARK), ("light", theme.LIGHT)):
            theme.apply(qapp, mode)
            qtbot.waitUntil(lambda c=colours: canvas.grab().toImage().pixelColor(2, 2).name() == c.surface)
    finally:
        qapp.setStyleSheet(sheet)
        qapp.setPalette(palette)


@pytest.mark.parametrize("colours", [theme.LIGHT, theme.DARK])
def test_text_meets_the_wcag_contrast_ratio(colours):
    def luminance(colour):
        linear = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in QColor(colour).getRgbF())
        return 0.05 + sum(weight * c for weight, c in zip((0.2126, 0.7152, 0.0722), linear, strict=False))

    for name in ("ink", "muted", "heading", "accent", "warning", "error"):
        for background in (colours.surface, colours.window, colours.tint(name)):
            dim, bright = sorted(map(luminance, (getattr(colours, name), background)))
            assert bright / dim >= 4.5, name


def test_sorting_is_by_value_with_blanks_last_and_marks_following(table):
    table.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    assert column(table, 1) == ["10.0", "2.5", "-10,453.1"]
    for order, expected in ((0, ["* 1.23%", "50.00%", ""]), (1, ["50.00%", "* 1.23%", ""])):
        table.sortByColumn(2, Qt.SortOrder(order))
        assert column(table, 2) == expected
    table.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
    assert column(table, 0) == [FORMULA, MARKUP, "007"]
    assert "&lt;b&gt;" in table.model().headerData(1, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)


def test_names_sort_by_their_numbers(qtbot):
    view = TableView(Table("", "", [Column("Model")], [["M10"], ["APCI"], ["M2"]]))
    qtbot.addWidget(view)
    view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    assert column(view, 0) == ["APCI", "M2", "M10"]


def test_copying_follows_the_sort_and_the_locale(qtbot, table):
    table.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    chosen = QItemSelection(table.model().index(1, 1), table.model().index(2, 2))
    table.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.Select)
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        qtbot.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    finally:
        QLocale.setDefault(usual)
    assert QApplication.clipboard().text() == "2,5\t\n-10453,123456789011\t0,0123\n"
    table.copy_all()
    assert QApplication.clipboard().text().startswith("'=1+1\tBIC\tp\tSize\n007\t10\t")


@pytest.mark.parametrize("width", [420, 1200])
def test_a_short_table_is_shown_whole(qtbot, show, width):
    show().resize(width, 600)
    table = show(Report("", [Section("", [fit_table()])])).findChild(TableView)
    qtbot.waitUntil(lambda: table.verticalScrollBar().maximum() == 0)
    assert table.viewport().height() == sum(map(table.rowHeight, range(3)))
