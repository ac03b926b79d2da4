"""Our fits beside scikit-learn's, glmnet's and lavaan's: CPU time, and whether answers agree.

For the lasso, ours is the whole of `bootstrap`: fitting, scoring and the summaries. The loops
only fit.
"""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import Lasso, LassoCV
from sklearn.model_selection import PredefinedSplit

import tsymperturb as tsp
from tsymperturb.estimate.estimators.lagged import Lagged
from tsymperturb.estimate.penalties.cross_validation import draw_folds
from tsymperturb.estimate.sample import Sample
from tsymperturb.estimate.transitions import Transitions

N, P, N_WITHIN, REPEATS = 500, 22, 1000, 3
# The peers stop at a looser tolerance. In cross-validation that, and LassoCV's not restandardising
# its folds, sometimes picks a neighbouring penalty, so agreement is judged on the mean difference.
CASES = pd.DataFrame(
    {
        "penalty": [0.03, "cv"],
        "our_resamples": [1000, 200],
        "peer_resamples": [50, 2],
        "mean_difference": [1e-4, 2e-3],
        "target": [40, 250],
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


def has_r_package(name: str) -> bool:
    check = ["Rscript", "-e", f"library({name})"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode
    )


def in_r(script: str, argument: object, **arrays: np.ndarray) -> tuple[float, np.ndarray]:
    """The CPU seconds and the estimates that an R script prints."""
    with tempfile.TemporaryDirectory() as folder:
        for name, array in arrays.items():
            np.savetxt(Path(folder, f"{name}.txt"), array, encoding="utf-8")
        command = ["Rscript", str(Path(__file__).with_name(script)), folder, str(argument)]
        printed = subprocess.run(command, stdout=subprocess.PIPE, check=True, encoding="utf-8")
    seconds, *estimates = map(float, printed.stdout.split())
    return seconds, np.array(estimates)


def compare(panel: tsp.Panel, case: tuple, with_r: bool) -> list[dict]:
    values = panel.values.reshape(N, -1)
    resamples = Sample(panel.values).resampled(case.peer_resamples, np.random.default_rng(2))
    counts = resamples.counts
    # The peers get the very folds that our fit draws from the same seed.
    rng = np.random.default_rng(3)
    members = (Transitions.of(resamples.counted(count), "complete") for count in counts)
    folds = np.array([draw_folds(member, rng) for member in members])
    ours = Lagged(case.penalty).fit(resamples, rng=3).system.estimated_B

    whole = partial(tsp.bootstrap, panel, penalty=case.penalty, n_resamples=case.our_resamples)
    loop = partial(sklearn_loop, values, counts, folds, case.penalty)
    paths = loop()
    # Taking turns spreads any other load on the machine over both; the best run of each counts.
    turns = [(cpu_seconds(partial(whole, rng=1)), cpu_seconds(loop)) for _ in range(REPEATS)]
    our_seconds, loop_seconds = np.min(turns, axis=0)
    peers = {"scikit-learn": (loop_seconds, paths)}
    if with_r:
        seconds, found = in_r("glmnet.R", case.penalty, values=values, counts=counts, folds=folds)
        peers["glmnet"] = seconds, found.reshape(-1, P, P)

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


def lasso(with_r: bool) -> list[dict]:
    panel = tsp.datasets.paper_system().sample(N, rng=1)
    return [line for case in CASES.itertuples() for line in compare(panel, case, with_r)]


def within_person(with_r: bool) -> list[dict]:
    lines = []
    for symptoms in (4, 9):
        system = tsp.datasets.random_system(symptoms, rng=1)
        # Strong persistence is hard to tell from traits. lavaan may then give the traits an
        # impossible covariance, which ours never does, and the two answers are not comparable.
        system = system.replace(B=system.B / 2, source_cov=system.residual_cov)
        world = tsp.simulate.Scenario(system, tsp.simulate.StableTraits(0.4))
        panel = world.sample(N_WITHIN, waves=4, rng=1)
        fit = partial(tsp.fit, panel, estimator="within", penalty=0)
        ours = fit().B.to_numpy()
        seconds = min(cpu_seconds(fit) for _ in range(REPEATS))
        line = {"symptoms": symptoms, "our ms": 1000 * seconds}
        if with_r:
            theirs, paths = in_r("lavaan.R", symptoms, values=panel.values.reshape(N_WITHIN, -1))
            difference = np.abs(paths.reshape(ours.shape) - ours).max()
            line |= {"lavaan ms": 1000 * theirs, "ratio": theirs / seconds}
            line |= {"max diff": difference, "agrees": difference <= 1e-3}
        lines.append(line)
    return lines
