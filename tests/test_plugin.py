import warnings

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import hazardlib as hl
from hazardlib.engine.regression import Regression
from hazardlib.selection import plugin
from hazardlib.selection.plugin import plugin_selection
from hazardlib.studies import Hazard, Sampling, Scenario

HUMP = Hazard(lambda t: 1 + np.sin(2 * np.pi * t) / 2)
FILTERED = Sampling(censoring=stats.uniform(0, 3), entry=stats.uniform(-0.2, 0.6))


def records(n, seed=1, hazard=HUMP):
    return Scenario({}, hazard, n, FILTERED).records(np.random.default_rng(seed))


def test_integrals_match_weighted_least_squares_on_unequal_cells():
    table = records(3000).bin(np.linspace(0, 1, 31) ** 1.1)
    cells, _ = plugin._exposed_cells(Regression.of(table), "uniform")
    x, g, noise, curvature = table.midpoints, 0.2, 0, 0
    for at, width in zip(x, table.widths):
        k = np.maximum(1 - ((x - np.clip(at, g, 1 - g)) / g) ** 2, 0)
        curvature += (
            width * (2 * np.polyfit(x, table.rates, 2, w=(k * table.exposure) ** 0.5)[0]) ** 2
        )
        k = np.maximum(1 - ((x - at) / (g / 2)) ** 2, 0)
        noise += width * (k @ table.occurrences) * (k @ table.widths) / (k @ table.exposure) ** 2
    assert plugin._integrals(cells, g) == pytest.approx((noise, curvature))


@pytest.mark.parametrize(("weight", "kernel"), [("exposure", "sextic"), ("uniform", "quartic")])
def test_it_finds_the_best_bandwidth_under_censoring_and_late_entry(weight, kernel):
    t, n = sp.Symbol("t"), 10**8
    hazard = 1 + sp.sin(2 * sp.pi * t) / 2
    survival = sp.exp(-t - (1 - sp.cos(2 * sp.pi * t)) / (4 * sp.pi))
    at_risk = (1 + t) / 2 * (1 - t / 3) * survival
    seen = (1 + float(sp.Integral((1 - t / 3) * survival, (t, 0, 1)))) / 2
    model = hl.theory.Asymptotics(hazard, at_risk / seen, (t, 0, 1), weight=weight, kernel=kernel)
    sampling = Sampling(censoring=stats.uniform(0, 3), entry=stats.uniform(-1, 2))
    table = Scenario({}, HUMP, n, sampling).table(np.random.default_rng(1), np.linspace(0, 1, 1001))
    choice = hl.select_bandwidth(table, method="plugin", weight=weight, kernel=kernel)
    assert choice.bandwidth == pytest.approx(float(model.bandwidth(n)), rel=0.03)
    error = float(model.mise(choice.bandwidth, n)) * (n if weight == "exposure" else 1)
    assert choice.minima["plugin"].score == pytest.approx(error, rel=0.05)


def test_in_large_samples_it_varies_less_than_cross_validation():
    samples = [records(10_000, seed).bin(100) for seed in range(25)]
    with warnings.catch_warnings(action="ignore", category=hl.BandwidthWarning):
        ours, theirs = (
            np.log([hl.select_bandwidth(table, method=method).bandwidth for table in samples])
            for method in ("plugin", "cv")
        )
    assert ours.std() < 0.7 * theirs.std()


@given(st.floats(-6, 6), st.floats(-100, 100), st.sampled_from(["exposure", "uniform"]))
def test_the_unit_and_the_origin_of_time_do_not_matter(power, origin, weight):
    sample, unit = records(400), 10.0**power
    moved = hl.Lifetimes(
        (sample.exit + origin) * unit, sample.event, (sample.entry + origin) * unit
    )
    expected = unit * plugin_selection(sample, weight=weight).bandwidth
    assert plugin_selection(moved, weight=weight).bandwidth == pytest.approx(expected, rel=1e-6)


def test_finer_cells_change_little():
    sample = records(5000)
    found = [plugin_selection(sample.bin(cells)).bandwidth for cells in (100, 1000, 100_000)]
    assert found == pytest.approx([found[-1]] * 3, rel=0.02)


@pytest.mark.parametrize("n", [30, 300, 30_000])
def test_a_flat_hazard_gets_a_wide_window(n):
    flat = Hazard(np.ones_like)
    found = [plugin_selection(records(n, seed, flat)).bandwidth for seed in range(15)]
    assert np.median(found) > 0.5  # from the middle, such a window covers all the data
    assert min(found) > 0.15


@pytest.mark.parametrize("slope", [0, 1])
def test_a_straight_hazard_ends_at_the_upper_limit_and_warns(slope):
    exposure = np.geomspace(1e6, 10, 200)
    table = hl.LifeTable(np.arange(201), exposure * (1 + slope * np.arange(200)) / 1e3, exposure)
    with pytest.warns(hl.BandwidthWarning, match="upper limit"):
        assert hl.hazard(table, bandwidth="plugin").bandwidth == pytest.approx(200)


@given(st.lists(st.tuples(st.floats(0, 5), st.floats(0.1, 5), st.booleans()), max_size=8))
def test_any_handful_of_records_gets_a_bandwidth_within_their_range(rows):
    entry, duration, event = np.array([(0, 3.3, True), *rows]).T
    sample = hl.Lifetimes(entry + duration, event, entry)
    assert 0 < plugin_selection(sample).bandwidth <= np.ptp(sample.span) * 1.5


def test_a_death_in_a_nearly_empty_cell_does_not_move_it():
    table = hl.datasets.denmark(year=2006, sex="female").between(40, 99)

    def with_last_exposure(exposure):
        longer = hl.LifeTable(
            np.r_[table.edges, 100], np.r_[table.occurrences, 1], np.r_[table.exposure, exposure]
        )
        return plugin_selection(longer).bandwidth

    assert with_last_exposure(0.0001) == pytest.approx(with_last_exposure(1), rel=0.01)


def test_a_window_or_candidates_are_respected():
    bent_early = Hazard(lambda t: 1 + 3 * np.exp(-((t - 0.25) ** 2) * 200))
    sample = records(20_000, hazard=bent_early)
    early, late = (plugin_selection(sample, weight=w).bandwidth for w in [(0, 0.5), (0.6, 1)])
    assert late > 1.5 * early
    choice = plugin_selection(sample, weight=(0, 0.5), candidates=early * np.array([0.5, 1.1, 2]))
    assert choice.bandwidth == pytest.approx(1.1 * early)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (hl.LifeTable(range(5), [1] * 4, [9] * 4), {"estimator": "mbc"}, "not 'mbc'"),
        (hl.LifeTable(range(5), [1, 0, 0, 1], [9, 0, 0, 9]), {}, "three cells with exposure"),
        (hl.LifeTable(range(5), [0] * 4, [9] * 4), {}, "no events"),
        (hl.LifeTable(range(21), [5] + [0] * 19, [9] * 20), {"weight": (18, 20)}, "wherever there"),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(hl.InputError, match=message):
        hl.select_bandwidth(table, method="plugin", **options)
