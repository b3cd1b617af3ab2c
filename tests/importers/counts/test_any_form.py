import random

import pytest
from numpy.testing import assert_array_equal

from mortgui.importers import read_dataset
from tests.importers.forms import AGES, SEXES, YEARS, Writer, counts


@pytest.mark.parametrize("seed", range(300))
def test_the_same_arrays_come_back_from_any_form(seed, tmp_path):
    tables, writer = counts(seed), Writer(random.Random(seed))
    dataset = read_dataset(*writer.write(tables, tmp_path))
    assert [member.series for member in dataset] == list(SEXES)
    for member in dataset:
        assert_array_equal(member.ages, AGES)
        assert_array_equal(member.years, YEARS)
        assert_array_equal(member.deaths, tables["deaths", member.series])
        assert_array_equal(member.exposure, tables["exposure", member.series])
        assert member.open_age == (AGES[-1] if writer.open_form else None)
