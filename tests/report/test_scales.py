import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mortgui.report import Axis, Bars, Chart, Line
from mortgui.report.chart_data import chart_table
from mortgui.report.scales import Scale, full_scale
from tests.report.samples import FORMULA, bar_chart, fan_chart, heat_chart


def labels(scale, most):
    return [label for _, label in scale.ticks(most)]


def test_ticks_are_round():
    assert labels(Scale(Axis("", "0"), False, 1961, 2004), 6) == ["1970", "1980", "1990", "2000"]
    assert labels(Scale(Axis("", "0"), False, 2019, 2021), 9) == ["2019", "2020", "2021"]
    assert labels(Scale(Axis("", "0.00%"), True, -2.4, -0.9), 6) == ["0.5%", "1%", "2%", "5%", "10%"]
    assert labels(Scale(Axis(""), True, -3, 1), 4) == ["0.001", "0.01", "0.1", "1", "10"]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.floats(-9, 9), st.floats(0.002, 8), st.booleans(), st.sampled_from(["0", "0.0%", "General"]), st.integers(2, 12)
)
def test_a_label_states_its_tick_exactly_at_any_zoom(start, span, log, format, most):
    low, high = (start, start + span) if log else (10**start, 10**start * (1 + span))
    scale = Scale(Axis("", format), log, low, high)
    for value, label in scale.ticks(most):
        stated = float(label.replace(",", "").rstrip("%")) / (100 if "%" in label else 1)
        assert stated == pytest.approx(value, rel=1e-9)
        assert low - 1e-6 * (high - low) <= scale.position(value) <= high + 1e-6 * (high - low)


def test_bars_start_from_zero_and_limits_are_kept():
    assert full_scale(Chart("", Axis(""), Axis(""), [Bars("", [1, 2], [90, 100])]), "y").low == 0
    scale = full_scale(Chart("", Axis(""), Axis("", limits=(2, 3)), [Line("", [1, 2], [0, 9])]), "y")
    assert (scale.low, scale.high) == (2, 3)


def test_the_data_of_a_chart_line_up_by_year():
    chart = fan_chart()
    table = chart_table(chart)
    assert table.column("Year") == list(range(1980, 2061))
    assert table.column("Observed") == chart.layers[0].y.tolist() + [None] * 40
    assert table.column("M1: 95%") == [None] * 41 + chart.layers[1].y[4].tolist()


def test_categories_and_heat_maps_keep_their_names():
    assert chart_table(bar_chart()).rows[0] == (FORMULA, 1.5, 1)
    assert chart_table(heat_chart()).column("1972")[5] == heat_chart().heat_map.z[5, 1]
