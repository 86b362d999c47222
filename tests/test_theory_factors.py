import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import fftconvolve

import hazardlib as hl
from hazardlib import theory
from hazardlib.kernels import KERNELS, rescaling

x = sp.Symbol("x")

# rho; Psi for DO, CV and plug-in; Psi about the MISE bandwidth for DO and CV
EXPECTED = {
    ("epanechnikov", "local_linear"): (
        0.5371336307,
        1.094217476,
        3.6,
        0.3584415584,
        0.3531592676,
        2.467816558,
    ),
    ("epanechnikov", "mbc"): (
        0.5947941198,
        2.067632297,
        9.871266234,
        0.8453094693,
        0.5591516958,
        7.707327341,
    ),
    ("quartic", "local_linear"): (
        0.5573012,
        0.9499079019,
        2.857142857,
        0.4158336135,
        0.1538137076,
        1.525826439,
    ),
    ("quartic", "mbc"): (
        0.6167409088,
        1.763301549,
        6.103305755,
        0.9466628388,
        0.205438308,
        3.369831889,
    ),
    ("triweight", "local_linear"): (
        0.5694076412,
        0.9880204057,
        2.937062937,
        0.4664610895,
        0.1233316579,
        1.451255244,
    ),
    ("triweight", "mbc"): (
        0.6301132614,
        1.783658261,
        5.805020975,
        1.049748513,
        0.1382371196,
        2.766880371,
    ),
    ("sextic", "local_linear"): (
        0.5874230811,
        1.177997238,
        3.492518509,
        0.5927864722,
        0.1154008513,
        1.626144849,
    ),
    ("sextic", "mbc"): (
        0.6501056385,
        2.057505107,
        6.504579395,
        1.31389695,
        0.102144894,
        2.762680177,
    ),
}


@pytest.mark.parametrize(("kernel", "estimator"), EXPECTED)
def test_constants_match_values_computed_elsewhere(kernel, estimator):
    found = [
        hl.theory.rho(kernel, estimator),
        *(hl.theory.psi(kernel, estimator, method) for method in ("do", "cv", "plugin")),
        *(theory.psi(kernel, estimator, method, target="mise") for method in ("do", "cv")),
    ]
    assert_allclose([float(value) for value in found], EXPECTED[kernel, estimator], rtol=1e-9)


@pytest.mark.parametrize(("kernel", "estimator"), EXPECTED)
def test_the_selectors_use_the_exact_rho(kernel, estimator):
    numeric = rescaling(KERNELS[kernel], twiced=estimator == "mbc")
    assert numeric == pytest.approx(float(theory.rho(kernel, estimator)), rel=1e-12)


def by_quadrature(shape, indirect, weights, estimator, steps=1000):
    """Psi from its meaning, on a grid, with no formula for G, H or the ratio of roughnesses.

    The error and the score are quadratic forms in the noise. Their slopes are taken by
    differencing in the bandwidth, and each moves its minimum by slope / second derivative.
    """
    order = 4 if estimator == "mbc" else 2
    lag = np.arange(-8 * steps, 8 * steps + 1) / steps

    def noise_kernel(L, b):
        values = L(lag / b)
        values[lag == 0] = L(np.array([-1e-12, 1e-12])).mean()
        a0, a1, a2 = (np.sum(values * lag**j) / steps for j in range(3))
        F = values * (a2 - a1 * lag) / (a0 * a2 - a1**2)
        bias = (np.sum(F * lag**2) / steps) ** order
        return (2 * F - fftconvolve(F, F, "same") / steps if order == 4 else F), bias

    def shift(L, cross_validated):
        F, bias = noise_kernel(L, 1)
        R = np.sum(F**2) / steps
        b = (R / bias * bias_K / R_K) ** (1 / (2 * order + 1))
        forms = []
        for side in (1.004, 0.996):
            F = noise_kernel(L, b * side)[0]
            forms.append(fftconvolve(F, F[::-1], "same") / steps - cross_validated * (F + F[::-1]))
        return (forms[0] - forms[1]) / (0.008 * b) / (R / b**3) * R_K / b

    F, bias_K = noise_kernel(shape, 1)
    R_K = np.sum(F**2) / steps
    error = sum(w * shift(L, True) for w, L in zip(weights, indirect)) - shift(shape, False)
    return np.sum(error**2) / steps


def left_half(shape):
    return lambda u: shape(u) * (u < 0)


@pytest.mark.parametrize(("kernel", "estimator"), EXPECTED)
def test_psi_is_the_variance_of_the_shift_of_a_minimum(kernel, estimator):
    K = KERNELS[kernel]
    for method, indirect in {"plugin": [], "cv": [K], "do": [left_half(K)]}.items():
        found = by_quadrature(K, indirect, [1], estimator)
        assert found == pytest.approx(float(theory.psi(kernel, estimator, method)), rel=0.01)


NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)


def gauss(function, breaks):
    """Integrate along the last axis of `breaks`, exactly if the pieces are polynomials."""
    breaks = np.sort(breaks)[..., None]
    half = np.diff(breaks, axis=-2) / 2
    return np.sum(function(breaks[..., :-1, :] + half * (NODES + 1)) * half * WEIGHTS, (-2, -1))


def convolution(f, g):
    def value(v):
        whole = np.arange(-2.0, 3) + 0 * v[..., None]
        breaks = np.concatenate([whole, np.clip(v[..., None] + whole, -2, 2)], axis=-1)
        return gauss(lambda s: f(s) * g(v[..., None, None] - s), breaks)

    return value


def tabulated(function):
    """A function that is a polynomial between whole numbers, made quick by interpolation."""
    pieces = [np.polynomial.Chebyshev.interpolate(function, 57, (k, k + 1)) for k in range(-4, 4)]
    return lambda v: np.piecewise(v, [np.floor(v) == k for k in range(-4, 4)], pieces)


def gauss_ingredients(power, half, estimator):
    shape = np.polynomial.Polynomial([1, 0, -1]) ** power
    u, end = np.polynomial.Polynomial([0, 1]), 0 if half else 1
    a0, a1, a2 = ((shape * u**j).integ(lbnd=-1)(end) for j in range(3))
    p = shape * (a2 - a1 * u) / (a0 * a2 - a1**2)
    L, L1 = (lambda v, q=q: q(v) * (v > -1) * (v < end) for q in (p, -p - u * p.deriv()))
    F, F1 = L, L1
    if estimator == "mbc":
        F = tabulated(lambda v: 2 * L(v) - convolution(L, L)(v))
        F1 = tabulated(lambda v: 2 * L1(v) - 2 * convolution(L, L1)(v))
    cross = tabulated(convolution(lambda v: F(-v), F1))
    R = gauss(lambda v: F(v) ** 2, np.arange(-2.0, 3))
    mu2 = (p * u**2).integ(lbnd=-1)(end)
    return R, mu2, lambda v: F1(v) + F1(-v), lambda v: cross(v) + cross(-v)


@pytest.mark.parametrize(("kernel", "estimator"), EXPECTED)
def test_psi_matches_gaussian_quadrature(kernel, estimator):
    power, order = KERNELS[kernel].power, 4 if estimator == "mbc" else 2
    R_K, mu_K, G_K, H_K = gauss_ingredients(power, False, estimator)
    R_L, mu_L, G_L, H_L = gauss_ingredients(power, True, estimator)
    rho = (R_K / R_L * (mu_L / mu_K) ** order) ** (1 / (2 * order + 1))
    errors = {
        "cv": G_K,
        "plugin": H_K,
        "do": lambda v: R_K / R_L * (H_L(rho * v) - G_L(rho * v)) - H_K(v),
    }
    breaks = np.r_[np.arange(-4, 5), np.arange(-2, 3) / rho]
    for method, error in errors.items():
        found = gauss(lambda v, error=error: error(v) ** 2, breaks)
        assert found == pytest.approx(float(theory.psi(kernel, estimator, method)), rel=1e-8)


def test_a_mixture_of_users_kernels_matches_quadrature():
    indirect = [theory.one_sided(1 - abs(x), "right"), "triweight", (1 - x**2) * (2 + x)]
    shapes = [theory.exact_kernel(L) for L in indirect]
    weights = [0.7, -0.2, 0.5]
    found = by_quadrature(KERNELS["quartic"], shapes, weights, "local_linear")
    assert found == pytest.approx(float(theory.combined_psi("quartic", indirect, weights)), 0.01)


def test_short_results_are_exact():
    assert theory.psi("epanechnikov", "mbc", "cv") == sp.Rational(60807, 6160)
    assert theory.psi("epanechnikov", method="plugin") == sp.Rational(138, 385)
    assert theory.rho("quartic") ** 5 == sp.Rational(49379, 918528)
    assert theory.rho("quartic", indirect="quartic") == 1
    assert theory.psi("quartic", method="plugin", target="mise") == 0


@given(st.fractions(-2, 2, max_denominator=8))
def test_every_mixture_of_the_two_sides_is_as_good_as_do(share):
    sides = [theory.one_sided("epanechnikov", side) for side in ("left", "right")]
    mixed = theory.combined_psi("epanechnikov", sides, [float(share), float(1 - share)])
    assert float(mixed) == pytest.approx(float(theory.psi("epanechnikov", method="bo")), 1e-12)


def test_cross_validating_a_stretched_kernel_is_plain_cross_validation():
    wide = theory.exact_kernel("quartic").at_multiple(sp.Rational(1, 3))
    assert theory.rho("quartic", indirect=wide) == 3
    assert theory.combined_psi("quartic", [wide], [1]) == sp.Rational(20, 7)


@given(st.lists(st.integers(0, 5), min_size=1, max_size=3).filter(any))
def test_identities_hold_for_any_kernel(coefficients):
    K = theory.exact_kernel((1 - abs(x)) * sum(c * abs(x) ** k for k, c in enumerate(coefficients)))
    L = theory.equivalent(theory.one_sided(K))
    assert [theory.moment(theory.twiced(L), j) for j in range(5)] == [
        *(1, 0, 0, 0),
        -6 * theory.moment(L, 2) ** 2,
    ]
    assert theory.G(L).integral() == theory.H(L).integral() == 0
    assert theory.H(L)(0) == pytest.approx(-float(theory.roughness(L)))
    assert theory.psi(K, method="cv") == 4 * theory.roughness(
        K.derivative() * sp.Symbol("u", real=True)
    )


def test_a_users_kernel_may_be_written_in_many_ways():
    triangle = theory.exact_kernel(1 - abs(x))
    assert theory.exact_kernel(sp.Piecewise((1 + x, x < 0), (1 - x, True))) == triangle
    assert theory.exact_kernel(sp.Max(0, 0.3 - 0.3 * abs(x))) == triangle
    assert theory.exact_kernel((1 - x**2) ** 2) == theory.exact_kernel(KERNELS["quartic"])
    assert theory.exact_kernel(triangle.as_expr()) == triangle
    box = theory.exact_kernel(sp.Piecewise((1, abs(x) < 0.5), (0, True)))
    assert box.convolve(box) == triangle
    assert theory.rho(sp.S.One) ** 5 == sp.Rational(1, 32)


def test_values_of_a_long_polynomial_keep_their_digits():
    F = theory.twiced(theory.equivalent(theory.one_sided("sextic")))
    H = theory.H(F)
    exact = float(H.pieces[-1].eval(sp.Rational(11, 10)))
    assert_allclose(H([1.1, 5, np.nan]), [exact, 0, np.nan], rtol=1e-8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.psi("quartik"), "Did you mean 'quartic'"),
        (lambda: theory.psi("1 - u**2"), "is not known"),
        (lambda: theory.psi(lambda u: 1 - u**2), "a name or a SymPy expression"),
        (lambda: theory.psi(sp.cos(x)), "not made of polynomials"),
        (lambda: theory.psi(1 - sp.Symbol("a") * x**2), "symbols a, x"),
        (lambda: theory.psi(sp.S.One), "jumps at -1, 1"),
        (lambda: theory.psi(x), "integrates to zero"),
        (lambda: theory.psi((1 - x**2) * (2 + x)), "not symmetric"),
        (lambda: theory.rho(theory.twiced("quartic")), "order two"),
        (lambda: theory.psi(estimator="direct"), "estimator='direct'"),
        (lambda: theory.psi(method="bootstrap"), "method='bootstrap'"),
        (lambda: theory.psi(target="mse"), "target='mse'"),
        (lambda: theory.combined_psi("quartic", ["sextic"], [0.9]), "add up to 0.9"),
        (lambda: theory.combined_psi("quartic", "sextic", [1]), "list of 1 kernels"),
        (lambda: theory.moment("quartic", -1), "order must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(hl.InputError, match=message):
        call()
