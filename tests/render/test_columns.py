import pytest

from mortgui.render.columns import column_needs
from mortgui.report import Column, Table


@pytest.mark.parametrize(("heading", "widest"), [("Doornik-Hansen", "Doornik-"), ("Log-lik.", "Log-lik.")])
def test_only_a_long_compound_heading_may_wrap_at_its_hyphen(heading, widest):
    table = Table(key="tests", title="Tests", columns=[Column(heading, "0")], rows=[[1]])
    (need,) = column_needs(table, len, len, 0)
    assert (need.least, need.most) == (len(widest), len(heading))
