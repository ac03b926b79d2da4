import os
from contextlib import nullcontext

import joblib
import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp
from tsymperturb.core import parallel
from tsymperturb.core.parallel import child_seeds, chunk_sizes, run


def draws(seeds):
    return [np.random.default_rng(seed).random() for seed in seeds]


def test_child_seeds_repeat_and_differ():
    assert draws(child_seeds(np.int64(7), 3)) == draws(np.random.SeedSequence(7).spawn(3))
    sequence, stream = np.random.SeedSequence(7), np.random.default_rng(7)
    assert draws(child_seeds(sequence, 3)) == draws(child_seeds(sequence, 3))
    assert len({*draws(child_seeds(stream, 3)), *draws(child_seeds(stream, 3))}) == 6


@pytest.mark.parametrize(("total", "each"), [(1, 1), (1001, 100), (7, 10**9), (95, 100_000)])
def test_chunks_add_up_and_stay_small(total, each):
    sizes = chunk_sizes(total, each)
    assert sum(sizes) == total and min(sizes) >= 1
    assert max(sizes) == 1 or max(sizes) * each <= 2_000_000


def test_one_worker_does_a_job_only_when_its_answer_is_wanted():
    done = []
    answers = run(done.append, range(5))
    next(answers)
    assert done == [0]
    assert len(list(answers)) == 4 and list(run(abs, [])) == []


@pytest.fixture(scope="module")
def analyse():
    panel = tsp.datasets.random_system(6, radius=None, rng=1).sample(100, rng=1)

    gappy = tsp.simulate.Scenario(
        tsp.datasets.random_system(4, radius=None, rng=1),
        tsp.simulate.StableTraits(0.4),
        tsp.simulate.Attrition(0.1),
    ).sample(150, 3, rng=1)
    design = {"clusters": [i % 30 for i in range(150)], "survey_weights": range(50, 200)}
    survey = tsp.Panel(gappy.values, **gappy.description(), **design)

    def tables(n_jobs):
        results = [
            tsp.bootstrap(panel, penalty=penalty, n_resamples=count, rng=2, n_jobs=n_jobs)
            for penalty, count in [("scaled", 220), ("cv", 52)]
        ]
        results += [
            tsp.bootstrap(survey, missing="em", n_resamples=52, rng=2, n_jobs=n_jobs, **options)
            for options in ({"estimator": "within"}, {"estimator": "severity", "waves": "all"})
        ]
        return [table for r in results for table in (r.ranks, r.intervals, r.edges)]

    alone = tables(1)

    def check(n_jobs):
        for ours, expected in zip(tables(n_jobs), alone, strict=True):
            pd.testing.assert_frame_equal(ours, expected, check_exact=True)

    return check


def test_two_processes_give_the_same_bootstrap(analyse):
    assert os.getpid() not in set(run(lambda _: os.getpid(), range(4), n_jobs=2))
    analyse(2)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_bootstrap(analyse, tmp_path):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        workers = set(client.run(os.getpid).values())
        for n_jobs in (1, -1):
            assert set(run(lambda _: os.getpid(), range(4), n_jobs=n_jobs)) <= workers
        analyse(-1)


@pytest.mark.parametrize(
    ("seconds", "times", "said"),
    [(5, 1, ""), (18, 1, "Drawing will take about 3 minutes"), (5, 2.4, "All will take about 2 m")],
)
def test_a_long_job_is_announced_after_its_first_chunk(monkeypatch, caplog, seconds, times, said):
    monkeypatch.setattr(parallel, "_on_one_thread", lambda work, job: (work(job), seconds))
    with parallel.announced_as("All", times) if times > 1 else nullcontext():
        answers = parallel.run(abs, range(10), name="Drawing")
        next(answers)
        assert caplog.text.count("will take") == bool(said) and said in caplog.text
        list(answers)
    list(parallel.run(abs, range(10)) if seconds < 6 else ())
    assert len(caplog.records) == bool(said)
