import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import skew

import tsymperturb as tsp

RNG = np.random.default_rng(1)
VALUES = np.where(RNG.random((40, 2, 3)) < 0.1, np.nan, RNG.binomial(3, 0.3, (40, 2, 3)))
SEX = np.array(["f", "m", "f", None] * 10)
AGE = np.r_[np.nan, RNG.uniform(20, 70, 39)]
WEIGHTS = RNG.integers(1, 5, 40)


def described(rows=slice(None), values=VALUES, **options):
    site = np.arange(40) % 4
    covariates = pd.DataFrame({"age": AGE, "site=b": site == 1, "site=c": site == 2}).iloc[rows]
    panel = tsp.Panel(
        values[rows],
        symptoms=["a", "b", "c"],
        covariates=covariates.astype(float).reset_index(drop=True),
        groups={"sex": SEX[rows]},
        **{"scale": (0, 3)} | options,
    )
    return tsp.describe(panel)


def test_items_match_pandas_and_scipy():
    later = pd.DataFrame(VALUES[:, 1])
    expected = [later.count(), later.isna().mean(), later.mean(), later.std()]
    expected += [
        skew(later, nan_policy="omit"),
        *((later == v).sum() / later.count() for v in (0, 3)),
    ]
    assert_allclose(described().table.loc[2].T, expected)


def test_groups_and_covariates():
    people = described().people
    assert_allclose(people.loc[("sex", "f"), ["n", "missing", "share"]], [20, 0.25, 2 / 3])
    assert people.loc["site", "n"].to_dict() == {"(reference)": 20, "b": 10, "c": 10}
    age = [39, AGE[1:].mean(), AGE[1:].std(ddof=1)]
    assert_allclose(people.loc[("age", ""), ["n", "mean", "sd"]], age)


def test_whole_weights_equal_repeated_rows_and_their_scale_changes_nothing():
    weighted, repeated = described(survey_weights=WEIGHTS), described(np.repeat(range(40), WEIGHTS))
    same = ["mean", "skew", "floor", "ceiling"]
    assert_allclose(weighted.table[same], repeated.table[same])
    assert_allclose(weighted.people[["share", "mean"]], repeated.people[["share", "mean"]])
    assert_allclose(weighted.table, described(survey_weights=WEIGHTS * 1e6).table)
    assert weighted.people.loc[("age", ""), "sd"] ** 2 == pytest.approx(
        np.cov(AGE[1:], aweights=WEIGHTS[1:])
    )
    assert weighted.weighted and weighted.table["n"].equals(described().table["n"])


def test_each_item_has_its_own_floor_and_an_unknown_one_is_blank():
    result = described(scale=None, anchors=[0, 1, 0], ranges={"c": (-1, 2)})
    first, plain = result.table.loc[1], described().table.loc[1]
    assert_allclose(first["floor"], [plain.loc["a", "floor"], np.nan, 0])
    assert first["ceiling"].isna().to_list() == [True, True, False]
    assert "floor is left blank for b" in result.notes[0]


@pytest.mark.filterwarnings("error")
def test_constant_lone_and_absent_answers():
    values = VALUES.copy()
    values[:, 0, 0], values[1:, 0, 1], values[0, 0, 1], values[:, 0, 2] = 0.1, np.nan, 2, np.nan
    table = described(values=values, survey_weights=WEIGHTS).table.loc[1]
    assert_allclose(table["sd"], [0, np.nan, np.nan])
    assert table["skew"].isna().all() and table["n"].to_list() == [40, 1, 0]


def test_a_panel_of_scores_alone_has_nobody_to_describe():
    assert tsp.describe(tsp.Panel(VALUES, symptoms=["a", "b", "c"], anchors=0)).people.empty
