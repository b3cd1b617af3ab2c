import numpy as np
import pytest
from scipy import stats

from mortgui.engine.innovations.diagnostics import autocorrelations, doornik_hansen, ljung_box, mcleod_li, shapiro_wilk


def test_serial_tests_follow_their_formulas():
    def by_hand(values):
        centred = values - values.mean()
        return np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)

    series, lags = np.random.default_rng(1).standard_t(4, 40) - 2, np.arange(1, 11)
    assert autocorrelations(series, 10) == pytest.approx(by_hand(series))
    for ours, tested in ((ljung_box, series), (mcleod_li, (series - series.mean()) ** 2)):
        expected = 40 * 42 * np.cumsum(by_hand(tested) ** 2 / (40 - lags))
        assert [test.statistic for test in ours(series, 10)] == pytest.approx(list(expected))
        assert [test.p_value for test in ours(series, 10)] == pytest.approx(list(stats.chi2.sf(expected, lags)))


def test_doornik_hansen_rejects_one_normal_sample_in_twenty():
    samples = np.random.default_rng(2).standard_normal((2000, 30, 2)) @ [[1, 0.8], [0, 0.6]]
    assert np.mean([doornik_hansen(sample)[0].p_value < 0.05 for sample in samples]) == pytest.approx(0.05, abs=0.015)


def test_doornik_hansen_points_to_the_component_at_fault():
    rng = np.random.default_rng(3)
    joint, (first, second) = doornik_hansen(np.column_stack([rng.normal(size=200), rng.exponential(size=200)]))
    assert first.p_value > 0.05 > 1e-6 > second.p_value
    assert (joint.statistic, joint.freedom) == pytest.approx((first.statistic + second.statistic, 4))


def test_shapiro_wilk_in_one_dimension_is_the_ordinary_test():
    sample = np.random.default_rng(4).standard_t(6, (30, 1))
    w, p_value = shapiro_wilk(sample, np.random.default_rng(1))
    expected = stats.shapiro(sample[:, 0])
    assert w == pytest.approx(expected.statistic)
    assert p_value == pytest.approx(expected.pvalue, abs=0.035)


def test_the_simulated_p_value_is_uniform_on_normal_data():
    rng = np.random.default_rng(5)
    p_values = [shapiro_wilk(rng.standard_normal((25, 3)), rng, samples=99)[1] for _ in range(100)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
