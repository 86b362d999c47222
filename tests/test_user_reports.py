"""What users of other hazard software have tripped over."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hazardlib as hl
from hazardlib.kernels import KERNELS

LINEAR = hl.LifeTable(range(6), [10, 16, 18, 16, 10], [1000, 800, 600, 400, 200])
FLAT = hl.LifeTable(range(6), [50] * 5, [100] * 5)


def fit(table, bandwidth=2.5, kernel="epanechnikov", **options):
    return hl.hazard(table, bandwidth=bandwidth, kernel=kernel, **options)


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_flat_hazard_has_its_true_size_everywhere(kernel):
    t = np.linspace(0, 5, 21)
    assert_allclose(fit(FLAT, kernel=kernel)(t), 0.5)
    assert_allclose(hl.hazard(FLAT, kernel=kernel)(t), 0.5)


def test_there_is_no_false_rise_at_the_start():
    assert_allclose(fit(LINEAR)([0.5, 4.5]), [0.01, 0.05])


@pytest.mark.parametrize("unit", [1, 12])
def test_unequal_cells_give_a_rate_per_unit_of_time(unit):
    table = hl.LifeTable(unit * np.array([0, 1, 3, 7]), [10, 20, 40], unit * np.r_[100, 200, 400])
    assert_allclose(fit(table, 6 * unit)(unit * np.linspace(0, 7, 15)), 0.1 / unit)


def test_a_value_does_not_depend_on_the_other_times_asked_for():
    assert fit(LINEAR)(2.25) == pytest.approx(0.0275)
    assert fit(LINEAR)(np.linspace(0, 5, 401))[180] == pytest.approx(0.0275)


def test_700_000_records():
    records = hl.Lifetimes(np.random.default_rng(0).exponential(2, 700_000))
    assert_allclose(fit(records, 1)(np.linspace(0, 4, 200)), 0.5, rtol=0.02)


def test_a_late_entrant_is_not_at_risk_at_the_instant_of_entry():
    records = hl.Lifetimes([1, 3, 3], [1, 0, 0], [0, 0, 1])
    assert records.at_risk(1) == 2
    assert hl.nelson_aalen(records)(1) == 0.5
    assert records.bin(7).exposure.sum() == pytest.approx(6)


def test_entry_and_exit_are_on_one_clock():
    assert_array_equal(hl.Lifetimes([10], entry=[4]).bin([0, 4, 10]).exposure, [0, 6])
    with pytest.raises(ValueError, match="exit is before entry in row 0"):
        hl.Lifetimes([4], entry=[10])


def test_the_variance_does_not_square_the_event_count():
    records = hl.Lifetimes([1] * 3 + [2] * 7, [1] * 3 + [0] * 7)
    assert_allclose(hl.nelson_aalen(records).variance, [0.03])


def test_tied_events_make_one_jump():
    assert hl.nelson_aalen(hl.Lifetimes([1, 1, 2, 2], [1, 1, 0, 0]))(2) == 0.5


@pytest.mark.parametrize("bandwidth", [2.5, "auto"])
def test_hazard_cumulative_hazard_and_survival_are_distinct(bandwidth):
    found = fit(FLAT, bandwidth)
    assert_allclose([found(2), found.cumulative_hazard(2), found.survival(2)], [0.5, 1, np.exp(-1)])


def test_a_selected_bandwidth_is_positive_and_flagged_at_the_edge():
    options = {"method": "cv", "kernel": "epanechnikov"}
    with pytest.raises(ValueError, match="candidates is not positive in rows 0, 1"):
        hl.select_bandwidth(LINEAR, candidates=[-1, 0, 3], **options)
    with pytest.warns(hl.BandwidthWarning, match="limit"):
        choice = hl.select_bandwidth(LINEAR, candidates=[3, 4], **options)
    assert choice.bandwidth in (3, 4)
    assert choice.at_limit


def test_a_negative_estimate_is_clipped_unless_asked_for():
    table = hl.LifeTable(range(4), [0, 0, 9], [100] * 3)
    assert fit(table, 3)(0.5) == 0
    assert fit(table, 3, nonnegative=False)(0.5) == pytest.approx(-0.01233, abs=5e-6)


def test_unsorted_records_keep_their_events():
    table = hl.Lifetimes([2.5, 1.5, 0.5], [0, 0, 1]).bin([0, 1, 2, 3])
    assert_array_equal([table.occurrences, table.exposure], [[1, 0, 0], [2.5, 1.5, 0.5]])
