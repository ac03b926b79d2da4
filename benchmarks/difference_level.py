"""How often the difference tests fire for pairs that are truly equal.

Each system is two unconnected copies of one network, so a symptom or a path and its twin are
equal in every measure. Run it as `python benchmarks/difference_level.py [STUDIES]`.
"""

import sys
from collections import defaultdict

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

import tsymperturb as tsp

MEASURES = ("tvpps", "out_strength", "in_expected_influence", "bridge_expected_influence", "edges")
# Symptoms in each copy, the share of paths present, people, penalty, and whether skewed.
DESIGNS = {
    "no paths": (5, 0.0, 300, "scaled", False),
    "small": (3, 0.5, 150, "scaled", False),
    "sparse": (11, 0.2, 500, "scaled", False),
    "dense": (5, 1.0, 1000, 0.03, False),
    "skewed": (5, 0.4, 300, "scaled", True),
    "least squares": (4, 0.5, 300, 0, False),
}


def twins(p: int, density: float, rng: np.random.Generator) -> tsp.CLPN:
    B = rng.uniform(-0.05, 0.25, (p, p)) * (rng.random((p, p)) < density)
    np.fill_diagonal(B, rng.uniform(0.2, 0.5, p))
    cov = block_diag(*[0.3 + 0.7 * np.eye(p)] * 2)
    modules = [f"{copy}{i % 2}" for copy in "ab" for i in range(p)]
    mean = np.tile(rng.uniform(1, 2, p), 2)
    return tsp.CLPN(block_diag(B, B), mean, cov, 0.6 * cov, anchors=0, modules=modules)


def equal_pairs(result: tsp.Differences, truth: tsp.CLPN) -> np.ndarray:
    index, p = result.values.index, len(truth.symptoms) // 2
    if result.measure == "edges":
        kinds = np.array([truth.B.loc[outcome, source] for source, outcome in index])
    else:
        kinds = truth.axis.index.get_indexer(index) % p
    return (kinds[:, None] == kinds)[np.triu_indices(len(kinds), 1)]


def main(n_studies: int) -> None:
    rng, rows = np.random.default_rng(2026), {}
    for name, (p, density, n, penalty, skewed) in DESIGNS.items():
        counts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(6))
        for _ in range(n_studies):
            truth = twins(p, density, rng)
            panel = truth.sample(n, rng=rng)
            if skewed:
                panel = tsp.Panel(np.digitize(panel.values, [1.8, 2.6, 3.2]), **panel.description())
            drawn = tsp.bootstrap(panel, penalty=penalty, n_resamples=300, rng=rng)
            for measure in MEASURES:
                each, all_at_once = (
                    tsp.differences(drawn, measure, correction=c) for c in (None, "simultaneous")
                )
                equal = equal_pairs(each, truth)
                fired, strict = (r.table["differs"].to_numpy() for r in (each, all_at_once))
                counts[measure] += (
                    equal.sum(),
                    fired[equal].sum(),
                    strict[equal].any(),
                    (~equal).sum(),
                    fired[~equal].sum(),
                    strict[~equal].sum(),
                )
        for measure, (equal, false, families, unequal, found, strictly) in counts.items():
            rows[measure, name] = {
                "equal pairs": equal,
                "false, each": false / max(equal, 1),
                "any false, simultaneous": families / n_studies,
                "found, each": found / max(unequal, 1),
                "found, simultaneous": strictly / max(unequal, 1),
            }
    print(pd.DataFrame(rows).T.sort_index(level=0, sort_remaining=False).round(3).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
