"""Random systems with the design of the paper's section 9.10, at any size."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from ..core.arguments import Array, Seed, generator, integer, number
from ..core.errors import InputError
from ..core.limits import MAX_SYMPTOMS
from ..model.clpn import CLPN
from ..model.moments import spectral_radius

# The paper gives the factor structure and the counts of paths, but not these sizes.
_GENERAL_LOADING, _MODULE_LOADING = 0.3, 0.5
_ORDINARY, _BRIDGE, _NEGATIVE = (0.05, 0.15), (0.18, 0.28), (0.04, 0.10)
_WITHIN_MODULE_ODDS = 8
_MOST_STRETCH = 1.5


def random_system(
    n_symptoms: int = 22,
    *,
    n_modules: int | None = None,
    n_paths: int | None = None,
    negative_share: float = 6 / 53,
    radius: float | None = 0.827,
    rng: Seed = None,
) -> CLPN:
    """Draw a system with the ranges, sparsity and factor structure of the paper's design.

    Parameters
    ----------
    n_symptoms, n_modules
        By default there are four modules, or fewer if each could not have two symptoms.
    n_paths
        The cross-lagged paths; by default 53 for every 22 symptoms. Most lie within a module,
        and 7 in 53 are strong bridges.
    negative_share
        The share of them that is negative.
    radius
        The spectral radius, which one common factor on the cross-lagged paths brings about.
        `None` leaves them as drawn.
    rng
        A seed.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> round(tsp.datasets.random_system(40, rng=1).spectral_radius, 3)
    0.827
    """
    p = integer(n_symptoms, "n_symptoms", 2, MAX_SYMPTOMS)
    n_modules = min(4, p // 2) if n_modules is None else integer(n_modules, "n_modules", 1, p)
    most = p * (p - 1)
    n_paths = min(round(53 * p / 22), most) if n_paths is None else n_paths
    n_paths = integer(n_paths, "n_paths", 0, most)
    n_negative = round(n_paths * number(negative_share, "negative_share", 0, 1))
    random = generator(rng)
    module = np.arange(p) * n_modules // p
    persistence = np.diag(_spanning(0.43, 0.71, p, random))
    paths = _paths(module, n_paths, n_negative, random)
    if radius is not None and n_paths:
        radius = number(radius, "radius", 0.71, above=True)
        # A draw with few feedback loops reaches the radius only with implausibly strong paths.
        for _ in range(500):
            if spectral_radius(persistence + _MOST_STRETCH * paths) >= radius:
                break
            paths = _paths(module, n_paths, n_negative, random)
        else:
            raise InputError(
                f"{n_paths} paths of the usual strength do not reach a spectral radius of "
                f"{radius:g}. Ask for more paths, a lower radius, or radius=None."
            )
        paths *= brentq(
            lambda factor: spectral_radius(persistence + factor * paths) - radius, 0, _MOST_STRETCH
        )
    return factor_system(
        persistence + paths,
        mean=_spanning(1.44, 2.64, p, random),
        sd=_spanning(0.63, 0.83, p, random),
        residual_sd=_spanning(0.38, 0.52, p, random),
        symptoms=[f"S{i + 1:0{len(str(p))}}" for i in range(p)],
        modules=[f"Module {m + 1}" for m in module],
    )


def factor_system(
    B: Array,
    *,
    mean: Array,
    sd: Array,
    residual_sd: Array,
    symptoms: Sequence[str],
    modules: Sequence[str],
) -> CLPN:
    """A system whose sources share one weak general factor and one factor for each module."""
    same_module = np.array(modules)[:, None] == np.array(modules)
    correlation = _GENERAL_LOADING**2 + _MODULE_LOADING**2 * same_module
    np.fill_diagonal(correlation, 1)
    source_cov, residual_cov = correlation * np.outer(sd, sd), np.diag(residual_sd**2)
    return CLPN(B, mean, source_cov, residual_cov, anchors=0, symptoms=symptoms, modules=modules)


def _spanning(low: float, high: float, count: int, random: np.random.Generator) -> Array:
    """Uniform values that include both ends of their range."""
    return random.permutation(np.r_[low, high, random.uniform(low, high, count - 2)])


def _paths(module: Array, count: int, n_negative: int, random: np.random.Generator) -> Array:
    odds = np.where(module[:, None] == module, _WITHIN_MODULE_ODDS, 1.0)
    np.fill_diagonal(odds, 0)
    places = random.choice(odds.size, count, replace=False, p=odds.ravel() / odds.sum())
    weights = random.uniform(*_ORDINARY, count)
    weights[:n_negative] = -random.uniform(*_NEGATIVE, n_negative)
    n_bridges = min(round(7 * count / 53), count - n_negative)
    weights[count - n_bridges :] = random.uniform(*_BRIDGE, n_bridges)
    paths = np.zeros(odds.shape)
    paths.flat[random.permutation(places)] = weights
    return paths
