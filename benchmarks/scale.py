"""CPU time and peak memory of the bootstrap as a job grows.  python benchmarks/scale.py

Each job runs in a fresh process with one thread. Linux and macOS only.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tsymperturb as tsp

JOBS = [
    {},
    {"people": 5_000},
    {"people": 100_000},
    {"symptoms": 100},
    {"symptoms": 220},
    {"resamples": 10_000},
    {"penalty": "cv"},
    {"dropout": 0.3},
    {"dropout": 0.3, "skipped": 0.03},
    {"estimator": "severity"},
    {"estimator": "severity", "people": 5_000},
    {"estimator": "within"},
    {"estimator": "within", "symptoms": 9},
    {"estimator": "within", "people": 5_000},
]


def measure(
    people: int = 500,
    symptoms: int = 22,
    resamples: int = 1000,
    penalty: str = "scaled",
    estimator: str = "lagged",
    dropout: float = 0,
    skipped: float = 0,
) -> dict:
    """One bootstrap, by EM if people drop out or skip items."""
    job, rng = dict(locals()), np.random.default_rng(1)
    system = tsp.datasets.random_system(symptoms, rng=rng)
    if estimator == "within":
        world = tsp.simulate.Scenario(system, tsp.simulate.StableTraits(0.5))
        values = world.sample(people, 4, rng=rng).values.copy()
    else:
        values = system.sample(people, rng=rng).values.copy()
    values[rng.random(people) < dropout, 1] = np.nan
    values[rng.random(values.shape) < skipped] = np.nan
    panel = tsp.Panel(values, symptoms=system.symptoms, modules=system.modules, anchors=0)
    options = {"penalty": penalty, "missing": "em" if dropout or skipped else "complete", "rng": 1}
    options["estimator"] = estimator
    with threadpool_limits(1):
        tsp.bootstrap(panel, n_resamples=1, **options)  # Imports are not part of the time.
        start = time.process_time()
        tsp.bootstrap(panel, n_resamples=resamples, **options)
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    return {**job, "seconds": round(seconds, 2), "peak MB": round(megabytes)}


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        lines = [pool.submit(measure, **job).result() for job in JOBS]
    print(pd.DataFrame(lines).to_string(index=False))
