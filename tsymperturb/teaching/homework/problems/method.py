"""Problems for Chapters 1 to 9. The package works out their answers."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from ....model.clpn import CLPN
from ....perturb.blocking import block_edge, block_source, capacity
from ....perturb.bounded import bounded_mean
from ....perturb.state import intervene, knockdown, knockout
from ....scoring.centrality import centrality
from ....scoring.plan import UTILITIES, Plan
from ....scoring.score import score
from ....strategy.sequences import run_sequence
from ....strategy.waves import propagate
from ...question import Question
from .problem import (
    CLINIC,
    FATIGUE,
    INSOMNIA,
    PAIN,
    ROW,
    SYMPTOMS,
    WITH_SD,
    Problem,
    draw,
    numbers_of,
    own_clinic,
    question,
    transposed,
    whole,
)


def central_symptom(random: Generator) -> Problem:
    clinic = own_clinic(random)
    table = centrality(clinic).table

    def totals(model: CLPN) -> pd.Series:
        return pd.Series({name: knockout(model, name).response.sum() for name in SYMPTOMS})

    return Problem(
        CLINIC,
        numbers_of(clinic),
        [
            question(
                "the out-strengths, with persistence included",
                table["out_strength"],
                {ROW: table["in_strength"], "Drop the signs.": table["out_expected_influence"]},
            ),
            question(
                "the total improvement after each symptom's knockout, in points",
                totals(clinic),
                {ROW: totals(transposed(clinic))},
            ),
        ],
    )


def layers(random: Generator) -> Problem:
    clinic, share = own_clinic(random), draw(random, 0.2, 0.8)
    response = knockdown(clinic, INSOMNIA, share).response
    return Problem(
        CLINIC + "One programme removes `share` of Insomnia. Another blocks `share` of the path "
        "from Pain to Fatigue.",
        numbers_of(clinic) | {"share": share},
        [
            question(
                "the response to the first, in points",
                response,
                {"The dose is the share removed.": response * (1 - share) / share},
            ),
            question(
                "the mean response to the second, in points",
                block_edge(clinic, PAIN, FATIGUE, block=share).response,
                {"A block leaves the other paths alone.": knockdown(clinic, PAIN, share).response},
            ),
        ],
    )


def network(random: Generator) -> Problem:
    drawn = own_clinic(random)
    a, psi = draw(random, -0.3, 0.6, 3), draw(random, 0.2, 0.6, 3)
    clinic = drawn.replace(intercept=a, residual_cov=np.diag(psi))
    separate = clinic.replace(source_cov=np.diag(clinic.source_sd**2))
    return Problem(
        CLINIC + "`a` holds the intercepts, `Sigma1` this month's covariances and `psi` the "
        "residual variances.",
        numbers_of(clinic) | {"a": a, "Sigma1": clinic.source_cov, "psi": psi},
        [
            question(
                "next month's means",
                clinic.outcome_mean,
                {"An outcome's paths are in its row.": a + clinic.B.T @ clinic.source_mean},
            ),
            question(
                "next month's SD of Fatigue",
                clinic.outcome_sd[FATIGUE],
                {"The sources' covariances count too.": separate.outcome_sd[FATIGUE]},
            ),
            question(
                "the anchor of Insomnia on the standardised scale",
                clinic.standardized_anchors[INSOMNIA],
            ),
        ],
    )


def knockouts(random: Generator) -> Problem:
    clinic = own_clinic(random)
    removed, wrong = knockout(clinic, FATIGUE), knockout(transposed(clinic), FATIGUE)
    return Problem(
        WITH_SD + "Knock out Fatigue.",
        numbers_of(clinic, sd=True),
        [
            question(
                "the response, in points",
                removed.response,
                {ROW: wrong.response, "Multiply the paths by the distance.": clinic.B[FATIGUE]},
            ),
            question(
                "the standardised response",
                removed.standardized,
                {"Use each outcome's own SD.": removed.response / clinic.outcome_sd[FATIGUE]},
            ),
        ],
    )


def dosage(random: Generator) -> Problem:
    clinic, dose = own_clinic(random), draw(random, 0.2, 0.6)
    m, s = draw(random, 0.1, 0.7), draw(random, 0.7, 1.2)
    lowered = knockdown(clinic, PAIN, dose)
    return Problem(
        WITH_SD + "Pain is knocked down at the dose `dose`. In another clinic, a normal score "
        "with mean `m` and SD `s` is clipped to the scale from 0 to 4.",
        numbers_of(clinic, sd=True) | {"dose": dose, "m": m, "s": s},
        [
            question(
                "the mean of the three standardised responses to the knockdown",
                lowered.efficacy,
                {"Divide each response by its outcome's SD.": lowered.response.mean()},
            ),
            question(
                "the mean of the clipped score",
                bounded_mean(m, s, (0, 4)),
                {"The floor cuts off the lower tail, which raises the mean.": m},
            ),
        ],
    )


def blocking(random: Generator) -> Problem:
    clinic, q, gamma = own_clinic(random), draw(random, 0.4, 0.9), draw(random, 0.3, 0.7)
    return Problem(
        CLINIC + "Block the share `q` of all three paths that leave Insomnia. For route capacity, "
        "use a horizon of 2 and the discount `gamma`.",
        numbers_of(clinic) | {"q": q, "gamma": gamma},
        [
            question(
                "the mean response to the block, in points",
                block_source(clinic, INSOMNIA, block=q).response,
                {ROW: block_source(transposed(clinic), INSOMNIA, block=q).response},
            ),
            question(
                "the route capacity before the block",
                capacity(clinic, horizon=2, gamma=gamma),
                {"Add the routes of two steps.": capacity(clinic, horizon=1, gamma=gamma)},
            ),
        ],
    )


def combinations(random: Generator) -> Problem:
    clinic, doses = own_clinic(random), draw(random, 0.3, 0.9, 2)
    targets = dict(zip((PAIN, INSOMNIA), doses, strict=True))
    joint = intervene(clinic, targets)
    together = joint.standardized[FATIGUE]
    best = max(knockdown(clinic, *target).standardized[FATIGUE] for target in targets.items())
    return Problem(
        WITH_SD + "Pain and Insomnia are knocked down together, at the two `doses`.",
        numbers_of(clinic, sd=True) | {"doses": doses},
        [
            question(
                "the joint response, in points",
                joint.response,
                {ROW: intervene(transposed(clinic), targets).response},
            ),
            question(
                "the pair's increment over its better member, in SDs",
                together - best,
                {"That is the additive contrast.": 0, "Subtract the better member.": together},
            ),
        ],
    )


def waves(random: Generator) -> Problem:
    clinic = own_clinic(random)
    once = propagate(clinic, INSOMNIA, steps=2, stationary=True).response
    both = run_sequence(clinic, [INSOMNIA, PAIN], stationary=True).response
    fixed = run_sequence(clinic, [INSOMNIA, PAIN], stationary=True, kind="fixed").response
    squared = clinic.B[INSOMNIA] ** 2 * clinic.distance[INSOMNIA]
    return Problem(
        CLINIC + "Left alone, the means stay put, and the paths hold every month. Insomnia is "
        "knocked out this month.",
        numbers_of(clinic),
        [
            question(
                "the response two months from now, in points",
                once.iloc[1],
                {"Multiply by the matrix twice. Do not square its entries.": squared},
            ),
            question(
                "that response if the Pain that remains next month is knocked out too",
                both.iloc[1],
                {"By next month there is less Pain to remove.": fixed.iloc[1]},
            ),
        ],
    )


def tvpps(random: Generator) -> Problem:
    clinic, weights = own_clinic(random), whole(random, 1, 5, 2)
    chosen = dict(zip(("efficacy", "spillover"), weights.tolist(), strict=True))
    plan = Plan(utility_weights=dict.fromkeys(UTILITIES, 0) | chosen)
    table = score(clinic, plan).table.loc[list(SYMPTOMS)]
    return Problem(
        WITH_SD + "All three symptoms are candidates. Your plan gives efficacy and spillover the "
        "two `weights`, and the other five utilities a weight of 0.",
        numbers_of(clinic, sd=True) | {"weights": weights},
        [
            question("the efficacies", table["efficacy"]),
            question(
                "the spillovers",
                table["spillover"],
                {"Average over the two other symptoms.": table["spillover"] * 2 / 3},
            ),
            Question("the tVPPS", table["tvpps"], decimals=1, within=0.5),
        ],
    )
