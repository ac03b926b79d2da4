import re

import pandas as pd
import pytest

import tsymperturb as tsp
from tsymperturb.report import replication
from tsymperturb.report import reproduce as module


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return module.reproduce(tmp_path_factory.mktemp("study") / "out", n_draws=500, n_datasets=5)


@pytest.mark.slow
def test_the_page_holds_all_nine_figures_and_needs_no_other_file(page):
    html = page.read_text(encoding="utf-8")
    assert re.findall(r"Figure (\w+)\.<", html) == ["1", *(n + s for n in "23" for s in "abcd")]
    assert html.count('src="data:image/svg+xml') == html.count("src=") == 9
    assert len(list((page.parent / "figures").iterdir())) == 18
    assert all((page.parent / name).is_file() for name in re.findall(r"[\w-]+\.csv", html))
    assert "smaller than the paper's" in html
    assert "not treatment effects" in html


def test_our_numbers_are_computed_and_the_papers_stand_beside_them(page):
    table = pd.read_csv(page.parent / "comparison.csv", index_col="result")
    system = tsp.datasets.paper_system()
    recovery = tsp.simulate.recovery(system, n_datasets=5, penalty=0.03, rng=20260816).table
    later = tsp.horizon_profile(system, steps=4, stationary=True).efficacy
    reverse = table.loc["Best two-step sequence", "ours"].split(", ")[::-1]
    expected = {
        "Rank correlation, n = 500": (recovery.loc[500, "spearman"], 0.88),
        "RMSE (tVPPS points), n = 250": (recovery.loc[250, "rmse"], 13.94),
        "Rank correlation, one step with four": (later.T.corr("spearman").loc[1, 4], 0.88),
        "Utility of the reverse order": (
            tsp.run_sequence(system, reverse, stationary=True).utility,
            0.527,
        ),
        "Baseline burden: rank correlation": (
            tsp.score(system).table["tvpps"].corr(system.source_mean, method="spearman"),
            0.16,
        ),
    }
    for name, pair in expected.items():
        assert tuple(table.loc[name, ["ours", "paper"]].astype(float)) == pytest.approx(pair)
    assert len(pd.read_csv(page.parent / "sequences.csv")) == 8 * 7


def test_a_median_outside_the_papers_interval_is_named():
    system = tsp.datasets.paper_system()
    poor = tsp.simulate.recovery(system, n_datasets=2, penalty=5, rng=1)
    assert "Rank correlation at n = 500" in replication.outside(poor)


def test_a_users_file_is_never_replaced(tmp_path):
    (tmp_path / "recovery.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(tsp.InputError, match="in the way"):
        module.reproduce(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["recovery.csv"]
