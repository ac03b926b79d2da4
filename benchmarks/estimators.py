"""What does each added estimator gain, and cost?  python benchmarks/estimators.py [seed] [part]

Every figure is the mean rank recovery over random systems and their studies. The estimators were
built on systems with seeds below 100; the default first one is 3000.
"""

import sys
from functools import partial
from itertools import product

import pandas as pd

import tsymperturb as tsp

sim = tsp.simulate
FIRST = int(sys.argv[1]) if len(sys.argv) > 1 else 3000
SEEDS = range(FIRST, FIRST + 12)
PENALTIES = ("scaled", 0.03, "adaptive")


def system(p: int, seed: int, dense: bool = False) -> tsp.CLPN:
    """The paper's design, or one with 60% of all paths."""
    if dense:
        return tsp.datasets.random_system(
            p, n_paths=round(0.6 * p * (p - 1)), radius=None, rng=seed
        )
    return tsp.datasets.random_system(
        p, n_paths=min(53 * p // 22, p * (p - 1) // 3), radius=0.827 if p == 22 else None, rng=seed
    )


FAMILIES = {
    "22 random": partial(system, 22),
    "9 random": partial(system, 9),
    "9 dense": partial(system, 9, dense=True),
    "paper": lambda seed: tsp.datasets.paper_system(),
}


def penalties() -> pd.DataFrame:
    rows = {}
    for p in (5, 9, 22):
        for dense in (False, True):
            for penalty in PENALTIES:
                draws = [
                    sim.recovery(
                        system(p, seed, dense),
                        sizes=[100, 250, 1000],
                        n_datasets=25,
                        penalty=penalty,
                        rng=seed,
                    ).draws
                    for seed in SEEDS
                ]
                means = pd.concat(draws).groupby("n")["spearman"].mean()
                rows[p, "dense" if dense else "sparse", penalty] = means
    table = pd.DataFrame(rows).T.rename_axis(["symptoms", "paths", "penalty"]).stack()
    table = table.unstack("penalty")
    return table.assign(behind=table[["scaled", 0.03]].max(axis=1) - table["adaptive"])


def clinic() -> dict[object, float]:
    model, size = tsp.datasets.clinic_system(), {"sizes": 100, "n_datasets": 2000, "rng": FIRST}
    return {k: sim.recovery(model, penalty=k, **size).draws["best_found"].mean() for k in PENALTIES}


def rivals(only: str) -> pd.DataFrame:
    factor, traits = [sim.CommonCause(0.7)], [sim.StableTraits(0.5)]
    designs = {
        "general factor": (factor, 3000, 2, "severity"),
        "no factor": ([], 500, 2, "severity"),
        "stable traits": (traits, 1000, 4, "within"),
        "no traits": ([], 250, 4, "within"),
    }
    rows = {}
    for (name, (changes, n, waves, estimator)), family in product(designs.items(), FAMILIES):
        if estimator != only:
            continue
        draws = [
            sim.stress_test(
                sim.Scenario(FAMILIES[family](seed), *changes),
                sizes=n,
                estimator=["lagged", estimator],
                n_waves=waves,
                n_datasets=4,
                n_population=2000,
                rng=seed,
            ).draws
            for seed in SEEDS
        ]
        means = pd.concat(draws).groupby("estimator")["spearman"].mean()
        rows[name, n, waves, estimator, family] = {
            "lagged": means["lagged"],
            "added": means[estimator],
        }
    return pd.DataFrame(rows).T


def pooling() -> dict[int, float]:
    def mean(waves: int) -> float:
        options = {"sizes": 250, "n_datasets": 25, "n_waves": waves}
        found = [sim.recovery(system(22, seed), rng=seed, **options).draws for seed in SEEDS]
        return pd.concat(found)["spearman"].mean()

    return {waves: mean(waves) for waves in (2, 4)}


PARTS = {
    "penalties": penalties,
    "clinic": lambda: pd.Series(clinic(), name="best target found, 100 people"),
    "pooling": lambda: pd.Series(pooling(), name="250 people, by waves"),
    "severity": partial(rivals, "severity"),
    "within": partial(rivals, "within"),
}


def main() -> None:
    for name in sys.argv[2:] or PARTS:
        print(f"{name}\n{PARTS[name]().round(3)}\n", flush=True)


if __name__ == "__main__":
    main()
