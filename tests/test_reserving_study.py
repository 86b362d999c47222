import numpy as np
import pytest
from numpy.testing import assert_allclose

import hazardlib as hl
from hazardlib.reserving.reversal import seen_cells
from hazardlib.studies.claims import PORTFOLIOS


def test_the_sparse_portfolio_has_the_size_of_the_papers():
    means, seen = PORTFOLIOS["sparse"].means, seen_cells(267, 267)
    assert means[seen].sum() == pytest.approx(1558)
    assert 293 < means[~seen].sum() < 313  # the range of the paper's kernel forecasts


@pytest.mark.parametrize("name", PORTFOLIOS)
def test_only_drift_breaks_the_chain_ladder_on_exact_means(name):
    means = PORTFOLIOS[name].means
    seen = seen_cells(*means.shape)
    share = hl.forecast(hl.Triangle(np.where(seen, means, np.nan))).total / means[~seen].sum()
    assert share > 1.1 if name == "drift" else share == pytest.approx(1)


def test_the_printed_forecasts_add_up_within_rounding():
    printed = hl.datasets.printed_table("gamiz2018", 2)
    table = printed.pivot(index="year", columns=["estimator", "method"], values="value")
    assert_allclose(table.drop("total").sum(), table.loc["total"], atol=16 * 0.005)
