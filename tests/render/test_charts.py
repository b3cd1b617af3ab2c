import numpy as np
import pytest
from lxml import etree
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QWheelEvent
from PySide6.QtWidgets import QApplication

from mortgui.errors import InputError
from mortgui.render import ChartView, TableView, theme
from mortgui.render.charts.canvas import chart_type
from mortgui.render.charts.figure import Figure, figure_height
from mortgui.render.charts.legend import Legend
from mortgui.render.charts.readout import read
from mortgui.report import Axis, Chart, HeatMap, Line, Points
from tests.report.samples import MARKUP, awkward_report, bar_chart, fan_chart, heat_chart, line_chart

pytestmark = pytest.mark.usefixtures("qapp")


def drawn(chart, ratio=1):
    image = QImage(600 * ratio, 400 * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    image.fill(QColor("white"))
    figure = Figure(chart, chart_type(), QRectF(0, 0, 600, 400))
    with QPainter(image) as painter:
        figure.paint(painter, theme.LIGHT)
    return figure.frame, lambda x, y: image.pixelColor(int(x * ratio), int(y * ratio))


@pytest.fixture
def view(qtbot):
    view = ChartView(fan_chart(), source=MARKUP)
    qtbot.addWidget(view)
    view.resize(640, 420)
    view.show()
    qtbot.waitExposed(view)
    return view


def at(frame, x, y):
    return QPointF(float(frame.across(x)), float(frame.up(y)))


@pytest.mark.parametrize("ratio", [1, 2])
@pytest.mark.parametrize("count", [1, 400])
def test_a_point_is_drawn_where_the_axes_say(ratio, count):
    dots = Points("", [25] * count, [10] * count, "#ff0000")
    frame, pixel = drawn(Chart("", Axis("", limits=(0, 100)), Axis("", log=True, limits=(1, 1000)), [dots]), ratio)
    x, y = frame.rect.left() + frame.rect.width() / 4, frame.rect.bottom() - frame.rect.height() / 3
    assert pixel(x, y).red() > 240 and pixel(x, y).green() < 60
    assert pixel(x + 6, y + 6).name() == "#ffffff"


def test_a_heat_map_is_the_right_way_up_with_blank_cells_blank():
    heat = HeatMap("", [1, 2], [10, 20], [[-1, np.nan], [1, -1]], diverging=True)
    frame, pixel = drawn(Chart("", Axis(""), Axis(""), [heat]))
    area = frame.rect.adjusted(20, 20, -20, -20)
    assert pixel(area.left(), area.bottom()).blue() > 2 * pixel(area.left(), area.bottom()).red()
    assert pixel(area.left(), area.top()).red() > 2 * pixel(area.left(), area.top()).blue()
    assert pixel(area.right(), area.bottom()).lightness() > 210


def test_a_missing_value_leaves_a_gap():
    frame, pixel = drawn(Chart("", Axis(""), Axis(""), [Line("", range(5), [1, 1, np.nan, 1, 1], "#ff0000")]))
    assert pixel(frame.across(0.5), frame.up(1)).green() < 120 < pixel(frame.across(2.3), frame.up(1)).green()


@pytest.mark.parametrize("width", [180, 320, 900])
def test_a_long_legend_is_whole_and_clear_of_the_data(width):
    chart, type = line_chart(15), chart_type()
    height = figure_height(chart, type, width, 200)
    legend = Legend(chart, type, width, False)
    rects = [entry.rect for entry in legend.entries]
    assert len(rects) == 16 and all(rect.right() <= width + 1 for rect in rects)
    assert not any(a.intersects(b) for index, a in enumerate(rects) for b in rects[:index])
    plot = Figure(chart, type, QRectF(0, 0, width, height)).frame.rect
    assert plot.height() > 180 and plot.bottom() < height - legend.height


def test_what_is_not_drawn_is_said():
    remarks = [entry.label for entry in Legend(fan_chart(6), chart_type(), 500, False).entries if not entry.layers]
    assert remarks == ["Shaded: 5%–95% of M1"]
    chart = Chart("", Axis(""), Axis(""), [Line("", [1, 2, 3], [0, -1, 1])])
    assert Legend(chart, chart_type(), 500, True).entries[0].label == "2 values ≤ 0 off the log scale"


def test_the_read_out_gives_the_nearest_datum():
    frame, _ = drawn(chart := fan_chart())
    low, _, median, _, high = chart.layers[1].y[:, 19]
    expected = ["M1", "Year: 2040", f"95%: {high:.2%}", f"50%: {median:.2%}", f"5%: {low:.2%}"]
    assert read(chart, frame, at(frame, 2040.2, median)).lines == expected
    frame, _ = drawn(chart := heat_chart())
    assert read(chart, frame, at(frame, 2020, 60)).lines == ["Year: 2020", "Age: 60", "Residual: no value"]
    assert read(chart, frame, at(frame, 1972.3, 64.8)).lines[2] == f"Residual: {chart.heat_map.z[5, 1]:.3g}"
    frame, _ = drawn(chart := bar_chart())
    assert read(chart, frame, at(frame, 1.2, 1)).lines == ["Other", f"Model: {MARKUP}", "Value: 2.00"]


def test_the_wheel_zooms_only_with_control(view):
    def turn(modifier):
        where, none = at(view.canvas.figure.frame, 2020, 0.02), Qt.MouseButton.NoButton
        screen = view.canvas.mapToGlobal(where)
        event = QWheelEvent(
            where, screen, QPoint(), QPoint(0, 120), none, modifier, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(view.canvas.viewport(), event)
        return event

    assert not turn(Qt.KeyboardModifier.NoModifier).isAccepted() and not view.canvas.zoomed
    turn(Qt.KeyboardModifier.ControlModifier)
    assert view.canvas.zoomed


def test_dragging_zooms_to_the_box_and_a_double_click_resets(qtbot, view):
    frame, port = view.canvas.figure.frame, view.canvas.viewport()
    start, end = at(frame, 2000, 0.03).toPoint(), at(frame, 2040, 0.015).toPoint()
    qtbot.mouseMove(port, start)
    qtbot.mousePress(port, Qt.MouseButton.LeftButton, pos=start)
    for point in ((start + end) / 2, end):
        qtbot.wait(25)  # pyqtgraph drops moves that come faster
        qtbot.mouseMove(port, point)
    qtbot.mouseRelease(port, Qt.MouseButton.LeftButton, pos=end)
    x, y = view.canvas.scales
    assert (x.low, x.high) == pytest.approx((2000, 2040), abs=0.5)
    assert (y.low, y.high) == pytest.approx((0.015, 0.03), abs=3e-4)
    qtbot.mouseDClick(port, Qt.MouseButton.LeftButton, pos=end)
    assert not view.canvas.zoomed


def test_the_log_switch_and_the_keyboard(qtbot, view):
    view.set_log(True)
    y = view.canvas.scales[1]
    assert y.log and 0.008 < 10**y.low < view.chart.layers[1].y.min()
    qtbot.keyClick(view.canvas, Qt.Key.Key_Plus)
    left = view.canvas.scales[0].low
    qtbot.keyClick(view.canvas, Qt.Key.Key_Right)
    assert view.canvas.scales[0].low > left
    qtbot.keyClick(view.canvas, Qt.Key.Key_0)
    assert not view.canvas.zoomed


@pytest.mark.parametrize("change", [lambda view: view.set_log(True), lambda view: view.canvas.box.scaleBy((0.5, 0.5))])
def test_the_picture_follows_the_scales(qtbot, view, change):
    def median_is_in_place():
        point = at(view.canvas.figure.frame, 2030, view.chart.layers[1].median[9])
        return view.canvas.grab().toImage().pixelColor(int(point.x()), int(point.y())).red() < 60

    qtbot.waitUntil(median_is_in_place)
    change(view)
    qtbot.waitUntil(median_is_in_place)


def test_copying_saving_and_showing_the_data(view, tmp_path):
    view.copy()
    view.save(tmp_path / "a.png")
    assert QApplication.clipboard().image().width() == QImage(str(tmp_path / "a.png")).width() == 2160
    view.save(tmp_path / "a.svg")
    texts = {each.text.strip() for each in etree.parse(tmp_path / "a.svg").iterfind(".//{*}text")}
    assert {"Fans", "2040", "Observed", MARKUP} <= texts
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        view.save(tmp_path / "a.gif")
    assert view.show_data().findChild(TableView).table.column("Year")[0] == 1980
    QApplication.clipboard().clear()


@pytest.mark.parametrize("chart", awkward_report().charts, ids=lambda chart: chart.title[:22])
def test_degenerate_charts_can_be_shown_and_explored(qtbot, chart):
    view = ChartView(chart)
    qtbot.addWidget(view)
    for size in ((500, 400), (40, 40)):
        view.resize(*size)
        view.grab()
        frame = view.canvas.figure.frame
        read(chart, frame, frame.rect.center())
        view.set_log(not chart.y.log)
        assert frame.x.low < frame.x.high and frame.y.low < frame.y.high
    assert view.show_data().findChild(TableView).table.title == chart.title
