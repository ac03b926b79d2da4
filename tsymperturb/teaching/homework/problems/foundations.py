"""Problems for Chapters A to C."""

import numpy as np
from numpy.random import Generator

from .problem import Problem, draw, question


def one_wave(random: Generator) -> Problem:
    cov = np.diag(draw(random, 0.7, 1.3, 3))
    rows, columns = np.triu_indices(3, 1)
    cov[rows, columns] = cov[columns, rows] = draw(random, 0.15, 0.45, 3)
    mean = draw(random, 1.2, 2.8)
    precision = _rescaled(np.linalg.inv(cov))
    plain = _rescaled(cov)
    return Problem(
        "`Sigma` is the covariance matrix of Pain, Insomnia and Fatigue, in that order, in one "
        "survey. The mean of Insomnia is `mean_insomnia`.",
        {"Sigma": cov, "mean_insomnia": mean},
        [
            question(
                "the partial correlation of Insomnia and Fatigue, given Pain",
                -precision[1, 2],
                {"That is the plain correlation.": plain[1, 2]},
            ),
            question(
                "the strength of Fatigue in the network of partial correlations",
                abs(precision[2, :2]).sum(),
                {"You added plain correlations.": plain[2, :2].sum()},
            ),
            question(
                "the fall in Fatigue that SymPerturb predicts when Insomnia is brought to 0",
                cov[2, 1] / cov[1, 1] * mean,
                {"Divide by the variance of the target.": cov[2, 1] / cov[2, 2] * mean},
            ),
        ],
    )


def causal_graphs(random: Generator) -> Problem:
    a, b, c, d, e = draw(random, 0.15, 0.45, 5)
    total = e + c * d
    return Problem(
        "Everything is in SDs. Stress has the effect `a` on Insomnia and `b` on Fatigue. Insomnia "
        "has the effect `c` on Inactivity, which has the effect `d` on Fatigue. Insomnia also has "
        "the direct effect `e` on Fatigue. There are no other arrows. Draw the graph first.",
        {"a": a, "b": b, "c": c, "d": d, "e": e},
        [
            question(
                "the slope of Fatigue on Insomnia, adjusted for nothing",
                total + a * b,
                {"The back door through Stress is open.": total},
            ),
            question(
                "that slope, adjusted for Stress",
                total,
                {"The route through Inactivity is still open.": e},
            ),
            question(
                "that slope, adjusted for Stress and Inactivity",
                e,
                {"Adjusting for a mediator closes its route.": total},
            ),
        ],
    )


def measurement(random: Generator) -> Problem:
    drawn = draw(random, 0.5, 0.9, 3)
    r12, r13, r23 = np.outer(drawn, drawn)[np.triu_indices(3, 1)].round(2)
    loadings = np.sqrt([r12 * r13 / r23, r12 * r23 / r13, r13 * r23 / r12])
    shared = loadings.sum() ** 2
    return Problem(
        "Three items, in SDs, reflect one factor. Their correlations are `r12`, `r13` and `r23`.",
        {"r12": r12, "r13": r13, "r23": r23},
        [
            question(
                "the loadings of items 1, 2 and 3",
                loadings,
                {"Those are the reliabilities. Take their roots.": loadings**2},
            ),
            question(
                "the reliability of the items' sum, omega",
                shared / (shared + (1 - loadings**2).sum()),
                {"Add the loadings first, and then square.": (loadings**2).mean()},
            ),
        ],
    )


def _rescaled(matrix: np.ndarray) -> np.ndarray:
    root = np.sqrt(np.diag(matrix))
    return matrix / np.outer(root, root)
