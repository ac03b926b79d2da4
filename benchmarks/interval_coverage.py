"""How often do the bootstrap's intervals hold the truth?  python benchmarks/interval_coverage.py

Each study comes from its own random system with the paper's design.
"""

import numpy as np
import pandas as pd

import tsymperturb as tsp

SYSTEMS, RESAMPLES = range(2000, 2100), 500
SETTINGS = [("scaled", 250), ("scaled", 500), ("scaled", 1000), (0.03, 250), (0.03, 1000)]


def study(seed: int, penalty: float | str, n: int) -> pd.DataFrame:
    """For each symptom: which intervals held the truth, and its top-five share and truth."""
    system, rng = tsp.datasets.random_system(rng=seed), np.random.default_rng([seed, n])
    panel = system.sample(n, rng=rng)
    result = tsp.bootstrap(panel, penalty=penalty, n_resamples=RESAMPLES, rng=rng)
    truth, table = tsp.score(system).table.loc[result.table.index], result.table
    held = {"rank": truth["rank"].between(table["rank_low"], table["rank_high"])}
    for measure in truth.columns.drop("rank"):
        ends = result.intervals.loc[measure]
        held[measure] = truth[measure].between(ends["low"] - 1e-9, ends["high"] + 1e-9)
    return pd.DataFrame({**held, "p_top5": table["p_top5"], "in_top5": truth["rank"] <= 5})


def main() -> None:
    coverage = {}
    for penalty, n in SETTINGS:
        results = pd.concat([study(seed, penalty, n) for seed in SYSTEMS])
        coverage[penalty, n] = results.drop(columns=["p_top5", "in_top5"]).mean()
        bands = pd.cut(results["p_top5"].to_numpy(), [-np.inf, 0.1, 0.3, 0.5, 0.7, 0.9, 1])
        calibration = results.groupby(bands, observed=True).agg(
            stated=("p_top5", "mean"), true=("in_top5", "mean"), targets=("in_top5", "size")
        )
        print(f"Top five, penalty {penalty}, n = {n}\n{calibration.round(2)}\n")
    print(f"Coverage of 95% intervals, {len(SYSTEMS)} studies")
    print(pd.DataFrame(coverage).round(3).to_string())


if __name__ == "__main__":
    main()
