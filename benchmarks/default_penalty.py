"""Does the default penalty rank better than the paper's?  python benchmarks/default_penalty.py

The default's constant was chosen on the random systems with seeds 0 to 49. These are others.
"""

import numpy as np
import pandas as pd

import tsymperturb as tsp
from tsymperturb.core.ranks import spearman
from tsymperturb.estimate.estimators import Estimator, Lagged
from tsymperturb.estimate.sample import Sample
from tsymperturb.scoring.kernels import evaluate
from tsymperturb.scoring.plan import resolve

SYSTEMS, STUDIES = range(1000, 1040), 50
ESTIMATORS = {"default": Lagged("scaled"), "paper": Lagged(0.03)}


def recovery(seed: int, n: int) -> dict[str, float]:
    """The mean Spearman correlation of estimated with true tVPPS, on the same studies."""
    system, rng = tsp.datasets.random_system(rng=seed), np.random.default_rng([seed, n])
    design = resolve(None, system)
    truth = evaluate(system.arrays.system, design).tvpps
    studies = system.sample(STUDIES * n, rng=rng).values.reshape(STUDIES, n, 2, -1)
    fits = {name: each.fit(Sample(studies)) for name, each in ESTIMATORS.items()}
    return {k: spearman(evaluate(f.system, design).tvpps, truth).mean() for k, f in fits.items()}


def held_out_r2(sample: Sample, estimator: Estimator) -> float:
    """The mean over symptoms, from five repeats of ten folds."""
    rng, n, repeats = np.random.default_rng(0), sample.n_people, 5
    folds = [rng.permutation(n) % 10 for _ in range(repeats)]
    train = np.concatenate([fold != np.arange(10)[:, None] for fold in folds])
    later = sample.scores[:, 1]
    errors = estimator.fit(sample.counted(train)).predict(sample)[..., 0, :] - later
    squared = (errors**2 * ~train[..., None]).sum(axis=(0, 1)) / (repeats * n)
    return 1 - (squared / later.var(axis=0)).mean()


def main() -> None:
    table = {}
    for n in (250, 500, 1000):
        each = pd.DataFrame([recovery(seed, n) for seed in SYSTEMS])
        gain = each["default"] - each["paper"]
        table[n] = {**each.mean(), "gain": gain.mean(), "se": gain.sem()}
    print(f"Rank recovery, {len(SYSTEMS)} systems with {STUDIES} studies each")
    print(pd.DataFrame(table).T.rename_axis("n").round(4))

    panel, r2 = tsp.datasets.load_help(), {}
    rivals = {**ESTIMATORS, "persistence": Lagged().baseline()}
    for waves in zip(panel.waves, panel.waves[1:], strict=False):
        sample = Lagged().prepare(panel, waves)
        r2[waves] = {k: held_out_r2(sample, e) for k, e in rivals.items()}
    print("\nHeld-out R-squared in the HELP study")
    print(pd.DataFrame(r2).T.round(3))


if __name__ == "__main__":
    main()
