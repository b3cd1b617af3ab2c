import datetime

import numpy as np
import pandas as pd
import pytest

from mortgui.errors import InputError
from mortgui.options import Date

WRITTEN = ["2025-12-31", "31 Dec 2025", "December 31st, 2025", "31/12/2025", "12/31/2025", "31.12.2025", "31-DEC-2025"]
TYPED = [datetime.date(2025, 12, 31), pd.Timestamp("2025-12-31"), np.datetime64("2025-12-31T00:00:00")]


@pytest.mark.parametrize("given", WRITTEN + TYPED, ids=str)
def test_whatever_can_mean_only_one_day_is_read(given):
    assert Date().parse(given) == "2025-12-31" and Date().shown("2025-12-31") == "31 December 2025"


def test_a_date_that_differs_by_country_is_refused_with_both_readings():
    with pytest.raises(InputError, match="5 April 2025 or 4 May 2025"):
        Date().parse("05/04/2025")
    assert Date().parse("01/01/2025") == "2025-01-01"


@pytest.mark.parametrize("given", ["2025", "31/12/25", "2025-02-30", "2025-31-12", "31 Ju 2025", 46022, "", pd.NaT])
def test_anything_else_is_refused(given):
    with pytest.raises(InputError, match="2025-12-31"):
        Date().parse(given)
