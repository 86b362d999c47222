"""The shipped data and the printed tables."""

import numpy as np
import pytest

from hazardlib import InputError, datasets
from hazardlib.datasets import files
from hazardlib.datasets.printed import PAPERS

TABLES = [(key, k + 1) for key, paper in PAPERS.items() for k in range(paper.tables)]


@pytest.mark.parametrize("year", [1974, 2012])
def test_denmark_has_a_plausible_table_for_each_sex(year):
    women, men = (datasets.denmark(year=year, sex=sex) for sex in ("female", "male"))
    assert women.open_ended
    np.testing.assert_array_equal(women.edges, np.arange(101))
    assert 5.0e6 < women.exposure.sum() + men.exposure.sum() < 5.7e6
    assert (men.rates[60:85] > women.rates[60:85]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: datasets.denmark(year=2013), "1974 to 2012"),
        (lambda: datasets.denmark(year="2000"), "year must be a whole number"),
        (lambda: datasets.denmark(sex="Female"), "Did you mean 'female'"),
        (lambda: datasets.printed_table("gamiz2017", 1), "paper='gamiz2017' is not known"),
        (lambda: datasets.printed_table("gonzalez1994", 2), "from 1 to 1"),
        (lambda: datasets.printed_table("gamiz2016", 0), "number must be"),
    ],
)
def test_a_bad_choice_names_the_good_ones(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_two_iceland_tables_differ_in_one_exposure():
    original, modified = datasets.iceland_old_age(), datasets.iceland_old_age(modified=True)
    np.testing.assert_array_equal(original.occurrences, modified.occurrences)
    assert original.edges[:-1][original.exposure != modified.exposure].tolist() == [106]


def test_claims_are_reported_after_the_accident():
    claims = datasets.prism()
    assert (claims["report_date"] >= claims["accident_date"]).all()
    assert claims.query("report_date < '2013-01-01'")["line"].value_counts().to_dict() == {
        "Auto": 11_576,
        "Home": 3_560,
    }


def test_the_triangle_is_incremental_and_unseen_below_the_diagonal():
    counts = datasets.auto_claim_counts().to_numpy()
    year, delay = np.indices(counts.shape)
    np.testing.assert_array_equal(np.isnan(counts), year + delay > 7)
    assert counts[0].sum() == 7821


def test_an_installed_package_reads_its_own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PACKAGE", tmp_path / "hazardlib")
    assert files.data_path("aids.csv") == tmp_path / "data" / "aids.csv"
    (tmp_path / "hazardlib" / "data").mkdir(parents=True)
    assert files.data_path("aids.csv") == tmp_path / "hazardlib" / "data" / "aids.csv"


@pytest.mark.parametrize(("paper", "number"), TABLES)
def test_a_printed_table_names_each_of_its_cells_once(paper, number):
    table = datasets.printed_table(paper, number)
    assert table.notna().all(axis=None)
    assert not table.drop(columns=["printed", "value"]).duplicated().any()


# The papers print some numbers that follow from others, which checks the transcription.


def wide(paper, number, column):
    table = datasets.printed_table(paper, number).drop(columns="printed")
    keys = [name for name in table if name not in (column, "value")]
    return table.pivot(index=keys, columns=column, values="value")


def test_yearly_forecasts_add_up_to_the_printed_totals():
    years = wide("gamiz2018", 2, "year")
    np.testing.assert_allclose(years.drop(columns="total").sum(axis=1), years["total"], atol=0.04)


def test_printed_bias_and_variance_add_up_to_the_printed_error():
    parts = wide("moriyama2018", 1, "measure")
    np.testing.assert_allclose(parts["squared_bias"] + parts["variance"], parts["amse"], rtol=5e-3)


def test_relative_errors_of_2013_follow_from_its_table_1_but_for_one_misprint():
    errors = wide("gamiz2013", 1, "method")
    implied = (errors["do"] - errors["bb"]) / (errors["cv"] - errors["bb"])
    printed = datasets.printed_table("gamiz2013", 2).set_index(["density", "n", "data"])["value"]
    gap = (implied - printed).abs()
    assert gap.index[gap > 0.05].tolist() == [(4, 1000, "complete")]
