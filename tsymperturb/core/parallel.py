"""Seeded work in chunks, through joblib, with the same answer on any number of workers."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

import numpy as np

from .arguments import Seed, generator, integer
from .errors import InputError

Job = TypeVar("Job")
Answer = TypeVar("Answer")


def child_seeds(rng: Seed, count: int) -> list[np.random.SeedSequence]:
    """Independent seeds; for a whole number these are `SeedSequence(rng).spawn(count)`."""
    source = generator(rng)
    if isinstance(rng, int | np.integer):
        return np.random.SeedSequence(int(rng)).spawn(count)
    return np.random.SeedSequence(source.integers(2**63, size=2).tolist()).spawn(count)


def chunk_sizes(total: int, values_each: int) -> list[int]:
    """Split `total` repetitions so that a chunk's arrays stay small.

    The split depends on the job alone, never on the workers, which keeps results reproducible.
    """
    size = int(np.clip(2_000_000 // values_each, 1, 50))
    return [min(size, total - start) for start in range(0, total, size)]


def run(
    work: Callable[[Job], Answer], jobs: Sequence[Job], *, n_jobs: int = 1, progress: str = ""
) -> Iterator[Answer]:
    """Yield `work(job)` for each job in order; `progress` is the label of a progress bar."""
    from joblib.parallel import Parallel, delayed, get_active_backend
    from tqdm import tqdm

    if integer(n_jobs, "n_jobs", low=-np.inf) == 0:
        raise InputError("n_jobs cannot be 0. Use 1 for this process alone, or -1 for every core.")
    n_jobs = min(int(n_jobs), max(len(jobs), 1))
    # A Dask cluster offers all its workers, whatever n_jobs says.
    workers = get_active_backend()[0].effective_n_jobs(n_jobs)
    # Rounds bound the answers held at once, also on Dask, which cannot stream them.
    step = 1 if workers <= 1 else 8 * workers
    with (
        tqdm(total=len(jobs), desc=progress, disable=not progress, delay=1, leave=False) as bar,
        Parallel(n_jobs=n_jobs) as parallel,
    ):
        for start in range(0, len(jobs), step):
            answers = parallel(delayed(_on_one_thread)(work, j) for j in jobs[start : start + step])
            bar.update(len(answers))
            yield from answers


def _on_one_thread(work: Callable[[Job], Answer], job: Job) -> Answer:
    # Threads slow these small matrices down, and their number would change the rounding.
    with _thread_pools().limit(limits=1):
        return work(job)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
