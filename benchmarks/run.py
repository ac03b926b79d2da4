"""Time the bootstrap beside scikit-learn and glmnet loops.  make benchmark

Ours is the whole of `bootstrap`: fitting, scoring and the summaries. The loops only fit. All use
one thread and are timed in CPU seconds. The run fails if answers differ or a target is missed.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import Lasso, LassoCV
from sklearn.model_selection import PredefinedSplit
from threadpoolctl import threadpool_limits

import tsymperturb as tsp
from tsymperturb.estimate.batch import fit_rows
from tsymperturb.estimate.cross_validation import draw_folds
from tsymperturb.estimate.estimator import Estimator
from tsymperturb.estimate.sample import Sample
from tsymperturb.uncertainty.resampling import resample_counts

N, P, REPEATS = 500, 22, 3
# The peers stop at a looser tolerance. In cross-validation that, and LassoCV's not restandardising
# its folds, sometimes picks a neighbouring penalty, so agreement is judged on the mean difference.
CASES = pd.DataFrame(
    {
        "penalty": [0.03, "cv"],
        "our_resamples": [1000, 50],
        "peer_resamples": [50, 2],
        "mean_difference": [1e-4, 2e-3],
        "target": [40, 100],
    }
)


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def sklearn_loop(
    values: np.ndarray, counts: np.ndarray, folds: np.ndarray, penalty: float | str
) -> np.ndarray:
    paths = []
    for count, fold in zip(counts, folds, strict=True):
        rows = np.repeat(values, count, axis=0)
        z = (rows - rows.mean(axis=0)) / rows.std(axis=0)
        split = PredefinedSplit(np.repeat(fold, count))
        lasso = LassoCV(cv=split, eps=1e-4) if penalty == "cv" else Lasso(penalty)
        paths.append([lasso.fit(z[:, :P], outcome).coef_.copy() for outcome in z[:, P:].T])
    return np.array(paths)


def has_glmnet() -> bool:
    check = ["Rscript", "-e", "library(glmnet)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode
    )


def glmnet_loop(
    values: np.ndarray, counts: np.ndarray, folds: np.ndarray, penalty: float | str
) -> tuple[float, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        for name, array in {"values": values, "counts": counts, "folds": folds}.items():
            np.savetxt(Path(folder, f"{name}.txt"), array, encoding="utf-8")
        command = ["Rscript", str(Path(__file__).with_name("glmnet.R")), folder, str(penalty)]
        printed = subprocess.run(command, stdout=subprocess.PIPE, check=True, encoding="utf-8")
    seconds, *paths = map(float, printed.stdout.split())
    return seconds, np.reshape(paths, (-1, P, P))


def compare(panel: tsp.Panel, case: tuple, with_r: bool) -> list[dict]:
    values = panel.values.reshape(N, -1)
    counts = resample_counts(N, case.peer_resamples, np.random.default_rng(2))
    # The peers get the very folds that our fit draws from the same seed.
    rng = np.random.default_rng(3)
    folds = np.array([draw_folds(Sample(values, count, P, "complete"), rng) for count in counts])
    ours = fit_rows(values, P, Estimator(case.penalty), weights=counts, rng=3).system.estimated_B

    whole = partial(tsp.bootstrap, panel, penalty=case.penalty, n_resamples=case.our_resamples)
    loop = partial(sklearn_loop, values, counts, folds, case.penalty)
    paths = loop()
    # Taking turns spreads any other load on the machine over both; the best run of each counts.
    turns = [(cpu_seconds(partial(whole, rng=1)), cpu_seconds(loop)) for _ in range(REPEATS)]
    our_seconds, loop_seconds = np.min(turns, axis=0)
    peers = {"scikit-learn": (loop_seconds, paths)}
    if with_r:
        peers["glmnet"] = glmnet_loop(values, counts, folds, case.penalty)

    our_ms = 1000 * our_seconds / case.our_resamples
    lines = []
    for peer, (seconds, paths) in peers.items():
        peer_ms, difference = 1000 * seconds / len(counts), np.abs(paths - ours)
        lines.append(
            {
                "penalty": case.penalty,
                "peer": peer,
                "our ms": our_ms,
                "peer ms": peer_ms,
                "ratio": peer_ms / our_ms,
                "mean diff": difference.mean(),
                "max diff": difference.max(),
                "agrees": difference.mean() <= case.mean_difference,
                "target": case.target if peer == "scikit-learn" else np.nan,
            }
        )
    return lines


def main() -> int:
    panel, with_r = tsp.datasets.paper_system().sample(N, rng=1), has_glmnet()
    with threadpool_limits(1):
        lines = [line for case in CASES.itertuples() for line in compare(panel, case, with_r)]
    table = pd.DataFrame(lines)
    print(f"CPU time for one resample of {N} people and {P} symptoms")
    print(table.to_string(index=False, na_rep="", float_format=lambda value: f"{value:.4g}"))
    if not with_r:
        print("glmnet was left out: there is no Rscript with the glmnet package on the PATH.")
    return int((table["ratio"] < table["target"]).any() or not table["agrees"].all())


if __name__ == "__main__":
    sys.exit(main())
