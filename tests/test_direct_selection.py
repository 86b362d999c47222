import numpy as np
import pytest
from numpy.testing import assert_allclose
from test_direct import TIMES, every_estimator, filtered

import hazardlib as hl
from hazardlib import direct
from hazardlib.direct import scores
from hazardlib.direct.estimators import get_estimator


def on_cells(estimator, boundary, count):
    """Records, and cells that run past both ends of their axis."""
    records, recipe = filtered(120), get_estimator(estimator, "epanechnikov", boundary)
    scale = recipe.axis(records)
    edges = np.linspace(-0.5, 1.5, count + 1) * scale.ends[1] * (1 + 1e-9)
    return records, recipe, scale, edges, scale.cells(edges)


@every_estimator
@pytest.mark.parametrize("boundary", [None, "renormalise"])
def test_the_score_is_that_of_really_removing_each_event(estimator, boundary):
    _, recipe, _, _, cells = on_cells(estimator, boundary, 80)
    window, b = slice(20, 60), 7.3
    expected = scores.estimate(cells, window, recipe, b) ** 2 @ cells.exposure[window]
    for i in np.flatnonzero(cells.occurrences):
        masses = cells.masses.copy()
        masses[i] *= 1 - 1 / cells.occurrences[i]
        without = scores.estimate(cells._replace(masses=masses), window, recipe, b)
        expected -= 2 * cells.occurrences[i] * without[i - window.start]
    assert scores.score(cells, window, recipe, b) == pytest.approx(expected, rel=1e-9)


@every_estimator
@pytest.mark.parametrize("boundary", [None, "renormalise"])
def test_estimates_on_fine_cells_are_the_exact_ones(estimator, boundary):
    records, recipe, scale, edges, cells = on_cells(estimator, boundary, 2000)
    width, window = edges[1] - edges[0], slice(560, 860)
    t = scale.time_at(edges[window] + width / 2)
    options = {"estimator": estimator, "kernel": "epanechnikov", "boundary": boundary}
    exact = direct.fit(records, bandwidth=150 * width, nonnegative=False, **options)(t)
    assert_allclose(scores.estimate(cells, window, recipe, 150), exact, rtol=0.02, atol=0.004)


def test_the_local_score_is_the_stated_integral_less_twice_the_left_out_sum():
    records, K = (
        hl.Lifetimes(np.random.default_rng(3).weibull(2, 400)),
        hl.kernels.KERNELS["sextic"],
    )
    choice = direct.select(records, method="local", at=0.7)
    axis = direct.fit(records, bandwidth=1).axis
    events, centre = axis(records.exit), axis(0.7)
    radius = np.sort(abs(events - centre))[120]  # 400^0.8 is 120.7
    assert_allclose(choice.scores.index, np.sqrt(3) * radius * np.geomspace(0.5, 4, 10))
    reach = radius * 17 / 16  # the outermost cells are centred on the radius
    x, near = centre + reach * np.linspace(-0.999, 0.999, 500), events[abs(events - centre) < reach]
    for b, score in choice.scores["local"].items():
        curve, own = (K((at[:, None] - events) / b).sum(axis=1) / (400 * b) for at in (x, near))
        expected = 400 * 2 * reach * np.mean(curve**2) - 2 * np.sum(own - K(0) / (400 * b))
        assert score == pytest.approx(expected, rel=0.005)


def test_the_printed_local_criterion_falls_without_limit():
    records = hl.Lifetimes(np.random.default_rng(1).exponential(size=50))
    nearest = records.exit[np.argmin(abs(records.exit - 0.7))]
    criterion = []
    for b in 10.0 ** -np.arange(4, 8):
        here, there = hl.hazard(records, estimator="direct", bandwidth=b)([0.7, nearest])
        criterion.append(abs(nearest - 0.7) * here**2 - there / np.sum(records.exit > nearest))
    assert criterion[0] < 0
    assert_allclose(np.divide(criterion[1:], criterion[:-1]), 10, rtol=1e-6)


@pytest.mark.parametrize(
    ("estimator", "method"),
    [("direct", "cv"), ("direct", "local"), ("naive", "local"), ("direct_linear", "do")],
)
def test_choices_follow_the_time_unit_and_give_a_fair_estimate(estimator, method):
    records = filtered(1500)
    days = hl.Lifetimes(365 * records.exit + 9000, records.event, 365 * records.entry + 9000)
    a, b = (hl.hazard(data, estimator=estimator, bandwidth=method) for data in (records, days))
    assert b.bandwidth == pytest.approx(365 * a.bandwidth, rel=1e-6)
    assert_allclose(365 * b(365 * TIMES + 9000), a(TIMES), rtol=1e-6)
    assert_allclose(a(TIMES[1:4]), 2 * TIMES[1:4], rtol=0.25)
    assert (a.selection.method, a.selection.estimator) == (method, estimator)


def test_a_local_curve_is_the_local_rule_at_its_anchors():
    records = hl.Lifetimes(np.random.default_rng(1).weibull(2, 240))
    curve = direct.fit(records, estimator="direct_nielsen", bandwidth="local")
    for t in np.sort(records.exit)[[9, 119, 229]]:
        choice = direct.select(records, method="local", estimator="direct_nielsen", at=t)
        alone = hl.hazard(records, bandwidth=choice)
        assert curve(t) == pytest.approx(alone(t))
        assert_allclose(curve.window(t), alone.window(t))
    assert "the median of local choices" in repr(curve)


@pytest.mark.parametrize("estimator", ["direct", "naive"])
@pytest.mark.parametrize("method", ["cv", "local"])
@pytest.mark.filterwarnings("ignore::hazardlib.BandwidthWarning")
def test_rounded_times_do_not_become_spikes(estimator, method):
    months = hl.Lifetimes(np.ceil(np.random.default_rng(1).exponential(12, 5000)))
    fit = direct.fit(months, estimator=estimator, bandwidth=method, boundary="renormalise")
    values = fit(np.linspace(4, 12, 81))
    assert values.max() < 1.35 * values.min()


@pytest.mark.filterwarnings("ignore::hazardlib.BandwidthWarning")
@every_estimator
def test_auto_serves_tables_with_empty_cells_and_tiny_samples(estimator):
    table = hl.LifeTable([0, 1, 2, 4, 5, 9], [3, 0, 0, 0.5, 2], [20, 15, 0, 8, 9])
    for data in (table, hl.Lifetimes([0.3, 1.1, 4])):
        fit = hl.hazard(data, estimator=estimator)
        values = fit(np.linspace(*fit.support, 30))
        assert np.isfinite(values).all() and values.max() > 0


def test_a_limit_warns_when_the_method_is_named():
    flat = hl.LifeTable(range(21), [50] * 20, [100] * 20)
    with pytest.warns(hl.BandwidthWarning, match="upper limit"):
        direct.fit(flat, bandwidth="cv", boundary="renormalise")
    assert direct.fit(flat, estimator="direct_linear").selection.at_limit


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "local"}, "needs at, one time from 0 to"),
        ({"method": "local", "at": 99}, "not 99"),
        ({"method": "local", "at": [0.2, 0.3]}, "one time"),
        ({"at": 0.5}, "at cannot be used"),
        ({"method": "plugin"}, "is not known"),
        ({"candidates": [0.1, 1e-9]}, "too narrow to score in row 1"),
        ({"candidates": [0.1, 1e9]}, "closer together"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(hl.InputError, match=message):
        direct.select(filtered(50), **options)


def test_a_bandwidth_from_another_axis_is_refused():
    choice = direct.select(filtered(50), estimator="naive", candidates=[0.2, 0.4])
    with pytest.raises(hl.InputError, match="another axis"):
        hl.hazard(filtered(50), estimator="direct", bandwidth=choice)
