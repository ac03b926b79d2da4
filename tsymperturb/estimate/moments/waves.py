"""The moments of all waves at once, for an estimator that looks past one transition."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.arguments import Array
from ..sample import Sample
from .gaps import Gaps
from .products import from_sums, outer, product_sums, rescaled


@dataclass(frozen=True, eq=False)
class WaveMoments:
    """Second moments of (1, covariates, every wave's scores), with the batch laid out flat."""

    sample: Sample
    second: Array
    """[member, column, column]. With gaps, it is only a start."""
    centre: Array
    unit: Array
    """[..., column], without the leading 1. A symptom has one unit at all waves."""
    gaps: tuple[Gaps, ...]
    """One for all members if they share their rows, or one each; none without gaps."""

    @classmethod
    def of(cls, sample: Sample, missing: str) -> Self:
        p, k, waves, batch = sample.n_symptoms, sample.n_covariates, sample.n_waves, sample.batch
        scores = sample.scores.reshape(*sample.scores.shape[:-2], -1)
        rows, centre, own = rescaled(np.concatenate([sample.covariates, scores], axis=-1))
        shared = np.sqrt((own[..., k:].reshape(*own.shape[:-1], waves, p) ** 2).mean(axis=-2))
        unit = np.concatenate([own[..., :k], np.tile(shared, waves)], axis=-1)
        rows *= (own / unit)[..., None, :]
        whole, gaps = ~np.isnan(rows).any(axis=-1), []
        weights = np.broadcast_to(sample.weights, (*batch, sample.n_people))
        if missing == "em" and not whole.all():
            wave_of = np.r_[np.full(k, -1), np.repeat(np.arange(waves), p)]
            if rows.ndim == 2:
                gaps = [Gaps(rows, weights.reshape(-1, len(rows)), wave_of)]
            else:
                each = np.broadcast_to(rows, batch + rows.shape[-2:])
                gaps = [Gaps(each[i], weights[i][None], wave_of) for i in np.ndindex(batch)]
        sums = product_sums(np.nan_to_num(rows), weights if gaps else weights * whole)
        sums = sums.reshape(-1, *sums.shape[-2:])
        second = sums / np.maximum(sums[:, :1, :1], 1e-300)
        return cls(sample, second, centre, unit, tuple(gaps))

    @property
    def n_symptoms(self) -> int:
        return self.sample.n_symptoms

    @property
    def n_covariates(self) -> int:
        return self.sample.n_covariates

    @property
    def n_waves(self) -> int:
        return self.sample.n_waves

    @property
    def has_gaps(self) -> bool:
        return bool(self.gaps)

    def expected(self, second: Array, members: Array) -> Array:
        """The E step for these members, if the true moments are `second`."""
        if len(self.gaps) == 1:
            return self.gaps[0].expected(second, members)
        only = np.zeros(1, dtype=int)
        pairs = zip(members, second, strict=True)
        return np.concatenate([self.gaps[i].expected(own[None], only) for i, own in pairs])

    def shaped(self, flat: Array) -> Array:
        """[member, ...] with the batch's own axes."""
        return flat.reshape(self.sample.batch + flat.shape[1:])

    def transitions(self, second: Array, trait_cov: Array) -> tuple[Array, Array, Array]:
        """Each transition's means in own units, the average one's covariance, and its units.

        The covariance has the traits after the covariates. They are part of every wave's scores.
        """
        p, k = self.n_symptoms, self.n_covariates
        _, mean, cov = from_sums(self.shaped(second))
        width = cov.shape[-1]
        loads = np.vstack([np.zeros((k, p)), np.tile(np.eye(p), (self.n_waves, 1))])
        traits = self.shaped(trait_cov)
        cov = np.block([[cov, loads @ traits], [traits @ loads.T, traits]])
        starts = range(k, width - p, p)
        measured = np.array([np.r_[i : i + p, :k, i + p : i + 2 * p] for i in starts])
        columns = np.insert(measured, [p + k] * p, width + np.arange(p), axis=1)
        average = cov[..., columns[:, :, None], columns[:, None, :]].mean(axis=-3)
        means = (self.centre + self.unit * mean)[..., measured]
        return means, average, self.unit[..., measured[0]]


def without_covariates(second: Array, k: int) -> Array:
    """The scores' covariance, once the `k` covariates have their own slopes at each wave."""
    cov = second[..., 1:, 1:] - outer(second[..., 0, 1:])
    if not k:
        return cov
    between = cov[..., k:, :k]
    inverse = np.linalg.pinv(cov[..., :k, :k], rcond=1e-10, hermitian=True)
    return cov[..., k:, k:] - between @ inverse @ between.mT
