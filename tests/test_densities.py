from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import hazardlib as hl
from hazardlib.densities.exact import exact_scores
from hazardlib.densities.pilots import marked_cells
from hazardlib.intervals import Uncertainty
from hazardlib.kernels import KERNELS

SEXTIC = KERNELS["sextic"]
GAMMA = stats.gamma(9, scale=1 / 3)


def kernel(u, side=None):
    inside = {None: 1, "left": 2 * (u < 0), "right": 2 * (u > 0)}[side]
    return 3003 / 2048 * np.maximum(1 - u**2, 0) ** 6 * inside


def complete(n, seed=1):
    return hl.Lifetimes(GAMMA.rvs(n, random_state=seed))


def filtered(n, seed=1):
    rng = np.random.default_rng(seed)
    lifetime, stop = GAMMA.rvs(n, random_state=rng), rng.uniform(0, 10, n)
    entry, exit = rng.uniform(0, 2, n), np.minimum(lifetime, stop)
    seen = entry < exit
    return hl.Lifetimes(exit[seen], (lifetime < stop)[seen], entry[seen])


def uneven_table():
    rng = np.random.default_rng(3)
    edges = np.r_[0, np.cumsum(rng.uniform(0.1, 0.3, 30))]
    exposure = rng.uniform(200, 400, 30) * np.diff(edges)
    return hl.LifeTable(edges, rng.poisson(exposure * edges[1:] / 5), exposure)


def plain_on_cells(table, t, b, mark, side=None, weights=1.0):
    """The weights of section 5.2, with a row for each time, applied to the marks."""
    lag = t[:, None] - table.midpoints
    k = kernel(lag / b, side) * weights
    a0, a1, a2 = ((k * lag**j) @ table.exposure for j in range(3))
    enough = (k > 0).sum(axis=1) >= 2
    determinant = np.where(enough, a0 * a2 - a1**2, np.nan)
    return (a2[:, None] - a1[:, None] * lag) * k / determinant[:, None] * mark


def plain_pilot(table, pilot):
    h = table.rates * table.widths
    end = np.exp(-np.cumsum(h))
    start = np.r_[1, end[:-1]]
    if pilot == "average":
        return np.where(h > 0, (start - end) / np.where(h > 0, h, 1), start)
    return end if pilot == "end" else np.sqrt(start * end)


def plain_on_records(records, t, b, side=None):
    """Eq. 4 with numerical moments: each event's term at `t`, and the pilot at the events."""
    times = np.sort(records.exit[records.event])
    risk = np.array([((records.entry < s) & (s <= records.exit)).sum() for s in times])
    survival = np.r_[1, np.cumprod(1 - 1 / risk)[:-1]]
    nodes, weights = np.polynomial.legendre.leggauss(10)
    first, last = t - b * (side != "left"), t + b * (side != "right")
    start, stop = (ends.clip(first, last)[:, None] for ends in (records.entry, records.exit))
    lag = t - (start + (stop - start) * (nodes + 1) / 2)
    a0, a1, a2 = (
        (kernel(lag / b, side) * lag**j * weights * (stop - start) / 2).sum() for j in range(3)
    )
    if a0 == 0:
        return 0 * times, survival
    lag = t - times
    return (a2 - a1 * lag) / (a0 * a2 - a1**2) * kernel(lag / b, side) * survival, survival


@pytest.mark.parametrize("pilot", ["midpoint", "average", "end"])
@pytest.mark.parametrize("weighting", ["natural", "ramlau_hansen"])
@pytest.mark.parametrize("side", [None, "left", "right"])
def test_a_table_with_unequal_cells_follows_the_formula(pilot, weighting, side):
    table = uneven_table()
    t, weights = np.linspace(0, table.edges[-1], 23), 1 / table.at_risk
    weights = weights if weighting == "ramlau_hansen" else 1.0
    plain = plain_on_cells(table, t, 1.1, plain_pilot(table, pilot), side, weights)
    options = {"pilot": pilot, "weighting": weighting, "side": side, "nonnegative": False}
    fit = hl.density(table, bandwidth=1.1, **options)
    np.testing.assert_allclose(fit(t), plain @ table.occurrences, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("method", ["cv", "left", "right"])
def test_the_score_on_cells_leaves_one_event_out(method):
    table, side = uneven_table(), None if method == "cv" else method
    mark = plain_pilot(table, "midpoint")
    with pytest.warns(hl.BandwidthWarning):
        choice = hl.density(table, bandwidth=method, candidates=[1.0, 2.0]).selection
    for b, score in choice.scores[method].items():
        weights = plain_on_cells(table, table.midpoints, b / choice.rescaling, mark, side)
        values = weights @ table.occurrences
        left_out = values - np.diag(weights)
        plain = np.nansum(values**2 * table.exposure - 2 * left_out * mark * table.occurrences)
        assert score == pytest.approx(plain, rel=1e-9)


@pytest.mark.parametrize("side", [None, "left", "right"])
def test_exact_times_follow_the_formula(side):
    records, t = filtered(60), np.array([0.8, 2.0, 3.1, 4.0])
    fit = hl.density(records, bandwidth=1.3, exact=True, side=side, nonnegative=False)
    plain = [plain_on_records(records, at, 1.3, side)[0].sum() for at in t]
    np.testing.assert_allclose(fit(t), plain, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("side", [None, "left", "right"])
def test_the_exact_score_is_equation_18(side):
    drawn = filtered(25)
    records = hl.Lifetimes(drawn.exit.clip(max=4), drawn.event & (drawn.exit < 4), drawn.entry)
    knots = np.unique(np.r_[records.entry, records.exit])
    square = sum(
        integrate.fixed_quad(
            np.vectorize(lambda t: plain_on_records(records, t, 2, side)[0].sum() ** 2), a, b, n=6
        )[0]
        * records.at_risk(b)
        for a, b in pairwise(knots)
    )
    cross = 0
    for i, t in enumerate(np.sort(records.exit[records.event])):
        terms, survival = plain_on_records(records, t, 2, side)
        cross += np.delete(terms, i).sum() * survival[i]
    score = exact_scores(records, np.array([2.0]), SEXTIC, [side]).item()
    assert score == pytest.approx(square - 2 * cross, rel=1e-3)


def test_complete_data_with_ramlau_hansen_weighting_give_the_classical_estimator():
    records, b = complete(300), 0.9
    t = np.linspace(b, records.exit.max() - b, 40)
    classical = kernel((t[:, None] - records.exit) / b).mean(axis=1) / b
    options = {"bandwidth": b, "weighting": "ramlau_hansen"}
    np.testing.assert_allclose(hl.density(records, exact=True, **options)(t), classical, atol=1e-12)
    np.testing.assert_allclose(hl.density(records, **options)(t), classical, atol=1e-3)


def test_at_the_start_the_classical_estimator_gains_the_boundary_kernel():
    x = np.random.default_rng(2).exponential(size=200)
    fit = hl.density(hl.Lifetimes(x), bandwidth=1, weighting="ramlau_hansen", exact=True)
    assert fit(0) == pytest.approx(SEXTIC.equivalent(-x, "left").mean())


def test_classical_cross_validation_needs_the_uniform_weight_too():
    x, b = 3 + GAMMA.rvs(80, random_state=4), 0.7
    end = x.max() + 2 * b  # someone of no weight keeps the end of the data out of every window
    records = hl.Lifetimes([*x, end], [1] * 80 + [0], weights=[1] * 80 + [1e-6])
    t = np.linspace(0, end, 4001)
    square = np.trapezoid((kernel((t[:, None] - x) / b).mean(axis=1) / b) ** 2, t)
    pairs = kernel((x[:, None] - x) / b).sum() - 80 * kernel(0)
    classical = square - 2 * pairs / b / 80**2
    uniform, printed = (
        exact_scores(records, np.array([b]), SEXTIC, weighting="ramlau_hansen", weight=w).item()
        for w in ("uniform", "exposure")
    )
    assert uniform == pytest.approx(classical, rel=1e-5)
    assert printed / 80 != pytest.approx(classical, rel=0.2)


@pytest.mark.parametrize("method", ["cv", "do"])
def test_cells_and_exact_times_choose_alike(method):
    options, ratios = {"bandwidth": method, "candidates": np.geomspace(0.5, 4, 13)}, []
    for seed in range(1, 6):
        binned, exact = (hl.density(filtered(150, seed), exact=e, **options) for e in (False, True))
        ratios.append(exact.bandwidth / binned.bandwidth)
    assert np.median(np.abs(np.log(ratios))) < 0.01  # a flat score can tip either way
    assert np.max(np.abs(np.log(ratios))) < 0.3


@pytest.mark.parametrize("method", ["cv", "left", "right", "do", "bo"])
def test_every_selector_recovers_a_density_from_filtered_records(method):
    fit, t = hl.density(filtered(5000), bandwidth=method), np.linspace(1, 6, 21)
    assert fit.selection.method == method
    np.testing.assert_allclose(fit(t), GAMMA.pdf(t), atol=0.04)
    np.testing.assert_allclose(fit.survival(t), GAMMA.sf(t), atol=0.025)
    assert fit.mass == pytest.approx(1, abs=0.02)


def test_the_printed_pilot_is_low_by_half_a_cells_hazard():
    table = hl.LifeTable(range(11), [450] * 10, [1000] * 10)
    t = table.midpoints[1:-1]
    truth = 0.45 * np.exp(-0.45 * t)
    fits = {p: hl.density(table, bandwidth=1.01, pilot=p) for p in ("midpoint", "average", "end")}
    np.testing.assert_allclose(fits["midpoint"](t), truth, rtol=1e-6)
    np.testing.assert_allclose(fits["average"](t), np.exp(-0.45 * t) * 2 * np.sinh(0.225), 1e-6)
    np.testing.assert_allclose(fits["end"](t), truth * np.exp(-0.225), rtol=1e-6)


def test_each_cell_carries_the_survival_of_its_own_events():
    records = hl.Lifetimes([0.5, 1, 1, 2.5, 4], [1, 1, 1, 0, 1], weights=[1, 0.5, 1.5, 1, 1])
    table = records.bin([0, 1, 2, 3, 4])
    np.testing.assert_allclose(marked_cells(records, table).numerator, [1 + 2 * 0.8, 0, 0, 0.4])
    np.testing.assert_allclose(marked_cells(records, table).mark[1:3], 0.4)
    np.testing.assert_allclose(marked_cells(records, table, "end").numerator, [1.6, 0, 0, 0])


def test_rounded_times_keep_their_mass():
    x = np.ceil(GAMMA.rvs(4000, random_state=5) * 4) / 4
    for exact in (False, True):
        fit = hl.density(hl.Lifetimes(x), bandwidth=1, exact=exact)
        assert fit.mass == pytest.approx(1, abs=0.02)


@settings(max_examples=15)
@given(st.floats(1e-3, 1e3), st.floats(-50, 50), st.booleans())
def test_a_change_of_clock_rescales_the_density(scale, shift, exact):
    records, t = filtered(80), np.array([1.5, 3.0, 4.0])
    moved = hl.Lifetimes(
        scale * (records.exit + shift), records.event, scale * (records.entry + shift)
    )
    ours = hl.density(moved, bandwidth=1.5 * scale, exact=exact)(scale * (t + shift))
    np.testing.assert_allclose(
        ours * scale, hl.density(records, bandwidth=1.5, exact=exact)(t), 1e-6
    )


@settings(max_examples=15)
@given(st.lists(st.integers(1, 4), min_size=30, max_size=30), st.booleans())
def test_weights_are_repeated_records(weights, exact):
    x, t = complete(30).exit, [2, 3, 4]
    weighted, repeated = hl.Lifetimes(x, weights=weights), hl.Lifetimes(np.repeat(x, weights))
    fits = [hl.density(data, bandwidth=1.5, exact=exact) for data in (weighted, repeated)]
    np.testing.assert_allclose(fits[0](t), fits[1](t), rtol=1e-9)


def test_survival_falls_from_one_to_the_kaplan_meier_estimate():
    x = complete(300).exit
    for records in (hl.Lifetimes(x), hl.Lifetimes(x.clip(max=3), x < 3)):
        fit = hl.density(records, bandwidth=1.5)
        t = np.linspace(*fit.support, 50)
        survival = fit.survival(t)
        assert survival[0] == 1 and (np.diff(survival) <= 0).all()
        assert survival[-1] == pytest.approx(hl.kaplan_meier(records)(t[-1]))
        np.testing.assert_allclose(np.exp(-fit.cumulative_hazard(t)), survival)
        assert np.isnan([fit(-1), fit.survival(99), fit.cumulative_hazard(99)]).all()


def test_survival_is_undefined_after_a_gap():
    exposure = np.array([100.0] * 5 + [0] * 6 + [100] * 5)
    fit = hl.density(hl.LifeTable(range(17), exposure / 10, exposure), bandwidth=2)
    assert fit.survival(3) == pytest.approx(np.exp(-0.3), abs=0.04)
    assert np.isnan([fit(8), fit.survival(14), fit.mass]).all()


def test_intervals_cover_when_the_pilot_is_the_larger_error():
    rng, covered, papers = np.random.default_rng(6), [], []
    exposure = np.r_[[30.0] * 5, [5000] * 10]
    truth = 0.1 * np.exp(-1)
    for _ in range(300):
        table = hl.LifeTable(range(16), rng.poisson(0.1 * exposure), exposure)
        fit = hl.density(table, bandwidth=3)
        for found, limits in ((covered, fit.interval), (papers, fit.asymptotic_interval)):
            lower, upper = limits(10)
            found.append(lower <= truth <= upper)
    assert 0.91 < np.mean(covered) < 0.99
    assert np.mean(papers) < 0.6


def test_intervals_cover_for_filtered_records():
    t, covered = np.array([2.0, 3.0, 4.5]), []
    for seed in range(150):
        lower, upper = hl.density(filtered(400, seed), bandwidth=1.2).interval(t)
        covered.append((lower <= GAMMA.pdf(t)) & (GAMMA.pdf(t) <= upper))
    assert 0.92 < np.mean(covered) < 0.995


def test_with_complete_data_the_pilot_adds_nothing_to_the_limits():
    fit = hl.density(hl.Lifetimes(np.random.default_rng(7).exponential(size=60)), bandwidth=0.4)
    t = np.linspace(*fit.support, 50)
    plain = Uncertainty(fit._regression, fit._kernel, fit.bandwidth).limits(t, 1.96)
    assert (plain[0] == 0).any() and (plain[0] > 0.1).any()
    np.testing.assert_allclose(fit._uncertainty.limits(t, 1.96), plain, rtol=1e-6)


def test_the_pilot_widens_the_limits_and_leaves_zero_where_no_event_is_near():
    deaths, exposure = [3] * 5 + [5, 8, 1, 0, 0, 0, 0, 0, 2, 9], [30] * 5 + [500] * 10
    fit = hl.density(hl.LifeTable(range(16), deaths, exposure), bandwidth=2)
    t = np.array([6.5, 10.5])
    lower, upper = fit.interval(t)
    plain = Uncertainty(fit._regression, fit._kernel, 2).limits(t, stats.norm.isf(0.025))
    assert 0 < lower[0] < plain[0][0] and upper[0] > plain[1][0]
    assert lower[1] == 0 and upper[1] == pytest.approx(plain[1][1]) and upper[1] > 0


def test_with_countless_later_events_the_limits_are_the_pilots_alone():
    exposure = np.r_[[30] * 5, [1e9] * 10]
    fit = hl.density(hl.LifeTable(range(16), 0.1 * exposure, exposure), bandwidth=2)
    error = stats.norm.isf(0.025) * np.sqrt(5 * 3 / (30 * 27))  # Greenwood's, from five cells
    np.testing.assert_allclose(fit.interval(10), 0.1 * np.exp([-1 - error, -1 + error]), rtol=1e-3)


def test_it_is_used_like_a_hazard_fit():
    import matplotlib.pyplot as plt

    fit = hl.density(filtered(300))
    frame = fit.to_frame([2, 3])
    assert list(frame) == ["time", "density", "lower", "upper", "at_risk"]
    assert (fit.band([2, 3])[1] > frame.upper).all()
    assert repr(fit).startswith("Density from") and "chosen by do" in repr(fit)
    assert hl.density(fit.data, bandwidth=fit.selection)(3) == fit(3)
    ax = fit.plot()
    assert ax.get_ylabel() == "density"
    plt.close(ax.figure)


def test_an_early_death_among_few_warns_and_start_mends_it():
    late = 1 + complete(200).exit
    records = hl.Lifetimes([0.5, *late], entry=[0] + [1] * 200)
    with pytest.warns(hl.DataWarning, match="time 0.5 .*falls to zero"):
        assert hl.density(records, bandwidth=1)(4) == 0
    mended = hl.density(records, bandwidth=1, start=0.5)
    assert mended(4) == pytest.approx(hl.density(complete(200), bandwidth=1)(3), rel=1e-6)


def test_a_thin_first_cell_warns_and_start_mends_it():
    table = hl.LifeTable(range(7), [1] + [10] * 5, [2] + [100] * 5)
    with pytest.warns(hl.DataWarning, match="time 1 .*factor of about 1.6"):
        thin = hl.density(table, bandwidth=2)
    assert thin(4) == pytest.approx(hl.density(table, bandwidth=2, start=1)(4) * np.exp(-0.5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandwidth": "plugin"}, "bandwidth='plugin' is not known"),
        ({"bandwidth": -1}, "bandwidth must be a positive"),
        ({"bandwidth": [1, 2]}, "bandwidth must be a positive"),
        ({"bandwidth": 1, "candidates": [1, 2]}, "already chosen"),
        ({"bandwidth": 1, "weight": "uniform"}, "already chosen"),
        ({"pilot": "mid-point"}, "Did you mean 'midpoint'"),
        ({"weighting": "unit"}, "weighting="),
        ({"kernel": "gaussian"}, "kernel="),
        ({"exact": True}, "needs Lifetimes"),
        ({"exact": "yes"}, "True or False"),
        ({"start": 99}, "start must be a time in the observed range"),
        ({"start": "1"}, "start must be a time"),
        ({"start": 0.01}, "inside a cell"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(hl.InputError, match=message):
        hl.density(uneven_table(), **options)


def test_bad_data_and_searches_are_refused():
    with pytest.raises(hl.InputError, match="must be Lifetimes or a LifeTable"):
        hl.density([1, 2, 3])
    with pytest.raises(hl.InputError, match="no events"):
        hl.density(hl.Lifetimes([1, 2], [0, 0]), bandwidth=1)
    with pytest.raises(hl.InputError, match="not offered with 'bo'"):
        hl.density(complete(20), bandwidth="bo", exact=True)
    with pytest.raises(hl.InputError, match="records in an exact search"):
        hl.density(complete(2001), exact=True)
