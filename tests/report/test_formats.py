import pytest

from mortgui.report.formats import format_value


@pytest.mark.parametrize(
    ("value", "format", "shown"),
    [
        (2020, "0", "2020"),
        (2.5, "0", "3"),
        (2.675, "0.00", "2.68"),
        (-1234.5, "#,##0", "-1,235"),
        (-0.0001, "0.00", "0.00"),
        (0.012345, "0.00%", "1.23%"),
        (0.005, "0.###%", "0.5%"),
        (9.996e-5, "0.00E+00", "1.00E-04"),
        (0, "0.0E+00", "0.0E+00"),
        (0.1, "+0.0%;-0.0%", "+10.0%"),
        (-0.1, "+0.0%;-0.0%", "-10.0%"),
        (21.26, '0.0" years"', "21.3 years"),
        (0.000123456789, "General", "0.000123457"),
        (1234567.8, "General", "1234568"),
        (1e-7, "General", "1E-07"),
        ("007", "0.00", "007"),
        (None, "0", ""),
        (float("nan"), "0", ""),
    ],
)
def test_values_read_as_in_a_spreadsheet(value, format, shown):
    assert format_value(value, format) == shown
