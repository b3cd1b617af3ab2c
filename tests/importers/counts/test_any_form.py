import random

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers import read_dataset
from tests.importers.forms import AGES, SEXES, YEARS, QualifiedWriter, Writer, counts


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


@pytest.mark.parametrize("seed", range(200))
def test_a_qualified_heading_is_read_rightly_or_doubted(seed, tmp_path):
    tables, writer = counts(seed), QualifiedWriter(random.Random(seed))
    try:
        dataset = read_dataset(*writer.write(writer.as_written(tables), tmp_path))
    except InputError:
        assert not writer.is_understood
        return
    for member in dataset:
        if writer.is_understood or not doubts(member.notes):
            assert_array_equal(member.ages, AGES)
            assert_allclose(member.deaths, tables["deaths", member.series])
            assert_allclose(member.exposure, tables["exposure", member.series], rtol=1e-9)
