"""How often does the signal check fire?  python benchmarks/signal_level.py [STUDIES]

In each null design an observed later score depends on its own observed earlier score, any
covariates and noise. Cutting a latent autoregression into categories would not be such a design:
the other items would then correct the measurement error, and really would predict.
"""

import sys

import numpy as np
import pandas as pd
from numpy.random import Generator

import tsymperturb as tsp
from tsymperturb.uncertainty.permutation import p_values, permutation_statistics

SKEWED, RARE = (0.25, 1.04, 1.64), (1.48, 1.88, 2.33)
"""Cuts of a normal score that leave 60% and 93% of the earlier answers at zero."""
PERMUTATIONS = 99
Study = tuple[np.ndarray, int]


def correlated(n: int, p: int, r: float, rng: Generator) -> np.ndarray:
    return np.sqrt(r) * rng.normal(size=(n, 1)) + np.sqrt(1 - r) * rng.normal(size=(n, p))


def persistence(
    rng: Generator,
    n: int = 250,
    p: int = 22,
    r: float = 0.5,
    cuts: tuple[float, ...] | None = None,
    covariates: int = 0,
    spread: float = 0,
    gaps: float = 0,
) -> Study:
    """People by (earlier symptoms, covariates, later symptoms), and the number of symptoms."""
    background = rng.normal(size=(n, covariates))
    shared = background[:, :1].sum(axis=1, keepdims=True)
    earlier = correlated(n, p, r, rng) + shared
    earlier = earlier if cuts is None else np.digitize(earlier, cuts)
    severity = earlier.mean(axis=1, keepdims=True)
    later = 0.6 * earlier + shared + correlated(n, p, r, rng) * np.exp(spread * severity)
    later = later if cuts is None else np.digitize(later, cuts)
    values = np.hstack([earlier, background, later]).astype(float)
    values[rng.random(values.shape) < gaps] = np.nan
    values[(severity + rng.normal(size=(n, 1)) > 0.8)[:, 0] & (gaps > 0), -p:] = np.nan
    return values, p


def one_path(rng: Generator) -> Study:
    values, p = persistence(rng, r=0.2)
    values[:, -1] += 0.4 * values[:, 0]
    return values, p


def paper(rng: Generator) -> Study:
    return tsp.datasets.paper_system().sample(250, rng=rng).values.reshape(250, -1), 22


def paper_in_categories(rng: Generator, cuts: tuple[float, ...]) -> Study:
    values, p = paper(rng)
    return np.digitize((values - values.mean(axis=0)) / values.std(axis=0), cuts).astype(float), p


DESIGNS = {
    "independent normal items": lambda rng: persistence(rng, r=0),
    "correlated sources and residuals": persistence,
    "skewed ordinal items": lambda rng: persistence(rng, cuts=SKEWED),
    "skewed ordinal items, 60 people": lambda rng: persistence(rng, n=60, cuts=SKEWED),
    "skewed ordinal items, 2,000 people": lambda rng: persistence(rng, 2000, 9, cuts=SKEWED),
    "rare items": lambda rng: persistence(rng, cuts=RARE),
    "noise that grows with severity": lambda rng: persistence(rng, spread=0.6),
    "five covariates": lambda rng: persistence(rng, covariates=5),
    "40 symptoms, 30 people": lambda rng: persistence(rng, n=30, p=40),
    "gaps and selective dropout": lambda rng: persistence(rng, gaps=0.1),
    "POWER: one path of 0.4": one_path,
    "POWER: the paper's design": paper,
    "POWER: the same, skewed ordinal": lambda rng: paper_in_categories(rng, SKEWED),
    "POWER: the same, rare items": lambda rng: paper_in_categories(rng, RARE),
}


def fires(values: np.ndarray, p: int, rng: Generator) -> bool:
    observed, null = permutation_statistics(
        values, p, PERMUTATIONS, rng=rng, n_jobs=1, progress=False
    )
    return bool(p_values(observed.mean(), null.mean(axis=1)) <= 0.05)


def main(studies: int = 1000) -> None:
    rates = {}
    for place, (name, design) in enumerate(DESIGNS.items()):
        rng = np.random.default_rng([2026, place])
        rates[name] = np.mean([fires(*design(rng), rng) for _ in range(studies)])
    print(f"Share of {studies} studies with p <= 0.05; 250 people and 22 symptoms unless stated")
    print(pd.Series(rates).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
