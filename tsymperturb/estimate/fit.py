"""`fit` and `fit_waves`: a panel's cross-lagged network."""

import warnings
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from ..core.arguments import Array, Seed
from ..core.errors import InputError, ModelWarning, listing
from ..data.panel import Panel
from ..model.clpn import CLPN
from ..model.records import Covariates, Estimation
from .attrition import LARGE_LOSS, SEE_ATTRITION
from .batch import Fits, fit_rows
from .estimator import Estimator, Penalty, checked_estimator
from .moments.products import SINGULAR, diagonal, outer, regression
from .rows import Rows, pair_rows, wave_positions


def fit(
    panel: Panel,
    *,
    waves: Sequence[Hashable] | None = None,
    penalty: Penalty = "scaled",
    missing: str = "complete",
    rng: Seed = None,
) -> CLPN:
    """Estimate the cross-lagged panel network between two waves (Eq. 8).

    Each wave is standardised by its own means and SDs. Each later symptom is then regressed on
    all the earlier ones with a lasso. The panel's covariates enter without a penalty.

    Parameters
    ----------
    panel
        The data, from `read_panel`.
    waves
        The earlier and the later wave. The default is the first two.
    penalty
        ``"scaled"``
            Autoregressive paths are not penalised. The penalty on an outcome's cross-lagged
            paths is 1.5 s / sqrt(n), where s is the standardised outcome's residual SD given its
            own earlier score and any covariates.
        a number
            That penalty on every path, as `alpha` in scikit-learn or `lambda` in glmnet. The
            paper uses 0.03; 0 is least squares.
        ``"cv"``, ``"cv-1se"``
            For each outcome, the best of 100 penalties by ten-fold cross-validation, or the
            largest within one standard error of the best. Every path is penalised.
        a scikit-learn linear regressor
            Fitted to each outcome in turn, on the standardised scores.
    missing
        ``"complete"`` uses the people with every value at both waves. ``"em"`` uses everyone
        with any answer, by maximum likelihood, and assumes that scores are missing at random.
    rng
        The seed of the folds. The other built-in penalties need none.

    Returns
    -------
    CLPN
        The model in the data's own units. Its `notes` say who was left out.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> panel = tsp.datasets.paper_system().sample(500, rng=1)
    >>> model = tsp.fit(panel)
    >>> model.B.shape, model.estimation.n_used
    ((22, 22), 500)
    """
    estimator = checked_estimator(penalty, missing)
    return fit_model(panel, pair_rows(panel, waves, estimator), estimator, rng)


def fit_waves(
    panel: Panel, *, penalty: Penalty = "scaled", missing: str = "complete", rng: Seed = None
) -> list[CLPN]:
    """Estimate one network for each consecutive pair of waves.

    Parameters
    ----------
    panel, penalty, missing, rng
        As for `fit`. Each transition uses the people available for it.

    Returns
    -------
    list of CLPN
        The transitions, earliest first.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> panel = tsp.datasets.paper_system().sample(300, waves=3, rng=1)
    >>> [model.estimation.waves for model in tsp.fit_waves(panel)]
    [(1, 2), (2, 3)]
    """
    wave_positions(panel, None)
    return [
        fit(panel, waves=pair, penalty=penalty, missing=missing, rng=rng)
        for pair in pairwise(panel.waves)
    ]


def fit_model(panel: Panel, rows: Rows, estimator: Estimator, rng: Seed) -> CLPN:
    """`fit`, for callers that already hold the checked rows."""
    p, n = rows.n_symptoms, len(rows.values)
    fits = fit_rows(rows.values, p, estimator, rng=rng)
    notes = [*_sample_notes(panel, rows, estimator), *_redundancy_notes(panel, rows, fits)]
    if not fits.solved:
        if estimator.penalty == 0:
            raise InputError(
                f"With penalty=0 there is no single answer for {n} people and {p} symptoms: "
                "there are too few people, or an item repeats others or the covariates. "
                "Use penalty='scaled', or leave out the repeated items."
            )
        notes.append(
            "The estimation did not converge, so the paths are approximate. Items may be nearly "
            "identical, or too few people may have answered. Try a larger penalty or fewer items."
        )
        warnings.warn(notes[-1], ModelWarning, stacklevel=3)
    cov, names = fits.predictor_cov, tuple(panel.covariates.columns)
    covariates = Covariates(names, fits.slopes[:, p:], fits.mean[p:-p], cov[p:, p:], cov[:p, p:])
    estimation = Estimation(
        waves=rows.waves,
        n_people=panel.n_people,
        n_used=n,
        missing=estimator.missing,
        penalty=estimator.label,
        penalties=None if estimator.is_regressor else tuple(fits.penalties.tolist()),
        source_sd=tuple(fits.sd[:p].tolist()),
        outcome_sd=tuple(fits.sd[-p:].tolist()),
    )
    return CLPN(
        fits.system.B,
        fits.system.source_mean,
        cov[:p, :p],
        _semi_definite(fits.residual_cov, fits.sd[-p:]),
        intercept=fits.intercept,
        covariates=covariates if names else None,
        estimation=estimation,
        notes=notes,
        **panel.description(),
    )


def _semi_definite(cov: Array, unit: Array) -> Array:
    """Where an outcome is predicted perfectly, rounding can leave a variance just below zero."""
    values, vectors = np.linalg.eigh(cov / outer(unit))
    root = unit[:, None] * vectors * np.sqrt(np.maximum(values, 0))
    return root @ root.T


def _sample_notes(panel: Panel, rows: Rows, estimator: Estimator) -> list[str]:
    everyone, used, notes = panel.n_people, len(rows.values), []
    pair = f"{rows.waves[0]} and {rows.waves[1]}"
    if estimator.missing == "em":
        partial = int(np.isnan(rows.values).any(axis=1).sum())
        if partial or used < everyone:
            rest = f" The other {everyone - used} answered at neither." if used < everyone else ""
            notes.append(
                f"Used {used} of {everyone} people at waves {pair}, {partial} of them with values "
                f"missing, which are assumed to be missing at random.{rest}"
            )
    elif used < everyone:
        notes.append(
            f"Used {used} of {everyone} people; {everyone - used} were incomplete at wave "
            f"{rows.waves[0]} or {rows.waves[1]}."
        )
        if everyone - used >= LARGE_LOSS * everyone:
            notes[-1] += (
                f" That is a large loss: see how they differed {SEE_ATTRITION}, and consider "
                "missing='em', which uses their other answers."
            )
    if used <= rows.n_symptoms:
        notes.append(
            f"There are only {used} people for {rows.n_symptoms} symptoms, so the penalty decides "
            "much of this network."
        )
    return notes


def _redundancy_notes(panel: Panel, rows: Rows, fits: Fits) -> list[str]:
    p, names, notes = rows.n_symptoms, panel.symptoms, []
    correlation = fits.predictor_cov / outer(fits.sd[:-p])
    twins = np.argwhere(np.triu(np.abs(correlation[:p, :p]) > 1 - SINGULAR, 1))
    if len(twins):
        notes.append(
            f"At wave {rows.waves[0]} these items are perfectly correlated: "
            f"{listing(f'{names[i]} with {names[j]}' for i, j in twins)}. The data cannot tell "
            "them apart, so equally penalised paths are split equally. Consider keeping one."
        )
    # Repeating the sources in place of the outcomes gives the layout that `regression` takes.
    layout = np.r_[: len(correlation), :p]
    absorbed = diagonal(regression(correlation[np.ix_(layout, layout)], p).gram) == 0
    if absorbed.any():
        notes.append(
            f"The covariates determine {listing(np.array(rows.columns[:p])[absorbed])} exactly, "
            "so no path from there can be estimated. Leave out the covariate that repeats it."
        )
    covariates, constant = panel.covariates.columns, fits.constant[p:-p]
    if constant.any():
        notes.append(
            "These covariates do not vary among the people used, and adjust for nothing: "
            f"{listing(covariates[constant])}."
        )
    if (~constant).any() and np.linalg.matrix_rank(correlation[p:, p:], 1e-9) < (~constant).sum():
        notes.append(
            "Some covariates repeat others. The paths between symptoms are unaffected, but the "
            "covariates' own effects cannot be told apart."
        )
    return notes
