"""The document of `reproduce`: the paper's simulation study beside our replication."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ... import plot
from ...core.errors import CAUTION
from .. import replication, settings
from ..cells import cell
from ..document import Callout, Document, Figure, Items, Section, Sheet, Table, Text, section
from ..publish import FOOTER
from ..replication import PAPER, Replication

SHEETS: dict[str, tuple[str, Callable[[Replication], Any]]] = {
    "targets.csv": ("The true ranking of our system.", lambda s: s.scores.table),
    "edges.csv": ("Its paths, from source to outcome.", lambda s: s.scores.model.to_edges()),
    "verification.csv": ("Efficacy by formula and by simulation.", lambda s: s.verification.table),
    "recovery.csv": ("Recovery of the ranking by sample size.", lambda s: s.recovery.table),
    "recovery-utilities.csv": ("Recovery of each utility.", lambda s: s.recovery.utilities),
    "recovery-datasets.csv": ("Recovery in each data set.", lambda s: s.recovery.draws),
    "dose-linearity.csv": ("Both sides of Eq. 26.", lambda s: s.identities.dose_linearity),
    "additivity.csv": ("Both sides of Eq. 37.", lambda s: s.identities.additivity),
    "order-invariance.csv": ("Both sides of Eq. 45.", lambda s: s.identities.order_invariance),
    "horizon.csv": ("Each knockout over four steps.", lambda s: s.horizon.table),
    "sequences.csv": ("Every sequence of two knockouts.", lambda s: s.sequences.table),
    "centrality.csv": ("tVPPS beside centrality and burden.", lambda s: s.centrality.values),
    "comparison.csv": (
        "Every result that the paper states, with ours.",
        lambda s: replication.comparison(s).drop(columns="digits"),
    ),
}
# The title, the drawing, its description, what to see in it, and the file with its numbers.
FIGURES: dict[str, tuple[str, Callable[[Replication], Any], str, str, str]] = {
    "figure-1": (
        "The method",
        lambda s: plot.workflow(),
        "A flow chart from a fitted network through three layers of operations to seven "
        "utilities and tVPPS.",
        "Change a state or a path, measure seven utilities, and rank the targets.",
        "",
    ),
    "figure-2a": (
        "Simulation against the formula",
        lambda s: plot.verification(s.verification),
        "Simulated against analytical efficacy for 22 targets, with the line of equality.",
        "One dot for each target. Dots on the diagonal mean that the two routes agree.",
        "verification.csv",
    ),
    "figure-2b": (
        "Agreement with the true ranking",
        lambda s: plot.recovery(s.recovery, paper=True),
        "The distribution of rank correlations at three sample sizes, beside the paper's "
        "intervals.",
        "The intervals show how simulated studies differ; they are not confidence intervals for "
        "one study.",
        "recovery-datasets.csv",
    ),
    "figure-2c": (
        "The true top five found",
        lambda s: plot.recovery(s.recovery, "top_overlap", paper=True),
        "The share of the true top five found at three sample sizes, beside the paper's intervals.",
        "This depends on the gap between fifth and sixth place, which differs from one system to "
        "another.",
        "recovery-datasets.csv",
    ),
    "figure-2d": (
        "Recovery of each utility",
        lambda s: plot.utility_recovery(s.recovery),
        "A grid of median rank correlations for seven utilities at three sample sizes.",
        "Paler cells are recovered less well.",
        "recovery-utilities.csv",
    ),
    "figure-3a": (
        "Every target at six doses",
        lambda s: plot.identity(s.identities, "dose_linearity"),
        "Efficacy at each dose against the dose times full efficacy, with the line of equality.",
        "Any curve would take dots off the diagonal.",
        "dose-linearity.csv",
    ),
    "figure-3b": (
        "Every pair of targets",
        lambda s: plot.identity(s.identities, "additivity"),
        "Joint efficacy against the sum of single efficacies for all pairs, with the line of "
        "equality.",
        "Any synergy would take dots off the diagonal.",
        "additivity.csv",
    ),
    "figure-3c": (
        "Efficacy after one knockout",
        lambda s: plot.horizon(s.horizon),
        "Lines of efficacy over four waves, one for each target.",
        "Where lines cross, the ranking depends on the horizon.",
        "horizon.csv",
    ),
    "figure-3d": (
        "Out-strength against tVPPS",
        lambda s: plot.centrality(s.centrality),
        "Each symptom's rank by out-strength against its rank by tVPPS.",
        "A dot off the diagonal is a symptom that the two rules rank differently.",
        "centrality.csv",
    ),
}


def document(study: Replication, n_datasets: int, seed: int) -> Document:
    """The verdict, then the paper's questions in its order."""
    tables = replication.sections(replication.comparison(study))
    check, invariant = study.verification, study.identities.table["holds"]["order_invariance"]
    software = ", ".join(f"{name} {number}" for name, number in settings.versions().items())

    def figure(number: str) -> Figure:
        title, draw, alt, note, file = FIGURES[name := f"figure-{number}"]
        return Figure(name, title, partial(draw, study), alt, note, [file] if file else [])

    def beside(name: str, title: str, note: str = "") -> Table:
        return Table(name, title, tables[name], note, files=["comparison.csv"])

    sections = [
        _verdict(study, n_datasets, figure("1")),
        section(
            "formula",
            "Does the formula agree with simulation?",
            Text(
                f"For each target, {check.n_draws:,} simulated people pass through the knockout "
                f"and the transition (Eq. 55). The largest of {check.analytical.size} "
                f"discrepancies is {cell(check.max_z, 1)} standard errors. Chance explains up to "
                f"{cell(check.critical_z, 1)}."
            ),
            beside("verification", "Simulation against the formula"),
            figure("2a"),
        ),
        section(
            "recovery",
            "Does a study find the true ranking?",
            Text(
                f"At each size, {n_datasets} data sets are fitted with a lasso penalty of "
                f"{PAPER.penalty}, scored and ranked. Their rankings are compared with the true "
                "one. Like a fit, that truth measures route capacity on standardised paths, so it "
                "differs slightly from the table of targets below, which takes the paths as given."
            ),
            Table(
                "medians",
                "Recovery of the ranking, as in the paper's Table 3",
                replication.table_3(study.recovery),
                "Medians, with the 2.5th and 97.5th percentiles over the data sets.",
                files=["recovery.csv"],
            ),
            Items(study.recovery.notes) if study.recovery.notes else None,
            *map(figure, ("2b", "2c", "2d")),
            beside("breadth", "The one utility whose recovery the paper gives at every size"),
            Table(
                "top-five",
                "The leading targets of two different systems",
                replication.top_five(study.scores).reset_index(),
                "They are not expected to match.",
                1,
                ["targets.csv"],
            ),
        ),
        section(
            "linearity",
            "Do the linear identities hold?",
            Text(
                "A linear model must respond in proportion to dose (Eq. 26) and add the responses "
                "of two targets (Eq. 37). Departures near 1e-16 are rounding error. What a target "
                f"adds to a set {'does not depend' if invariant else 'DEPENDS'} on the order of "
                "acquisition (Eq. 45)."
            ),
            beside("identities", "Both sides of each identity, computed separately"),
            *map(figure, ("3a", "3b")),
        ),
        section(
            "later",
            "What changes over four waves?",
            Text(
                "These results assume that one transition repeats unchanged. Two waves of data "
                "could not show that it does."
            ),
            beside("waves", "One knockout, followed for four steps"),
            figure("3c"),
            beside(
                "sequences",
                "Two knockouts in turn among the top eight",
                "Our utility is in follow-up SDs, discounted by 0.9 a step; the paper does not "
                "state its discount.",
            ),
        ),
        section(
            "rules",
            "Is tVPPS only a centrality?",
            Text(
                "How far the rules agree belongs to the system. The more closely they agree, the "
                "less tVPPS adds to the simpler rule."
            ),
            beside("centrality", "Agreement of simpler rules with tVPPS"),
            figure("3d"),
        ),
        section(
            "run",
            "This run",
            Text(
                f"The seed was {seed}, with {software}. Each data set has its own child seed, so "
                "the number of workers changes nothing. The paths of our system are in edges.csv."
            ),
        ),
    ]
    return Document(
        "The paper's study, run again",
        "Sections 6 and 7 of Zhu et al., “tSymPerturb converts longitudinal symptom networks into "
        "time-indexed intervention strategies”",
        sections,
        sheets={name: Sheet(words, table(study)) for name, (words, table) in SHEETS.items()},
        footer=FOOTER,
    )


def _verdict(study: Replication, n_datasets: int, method: Figure) -> Section:
    check, identities, ours = study.verification, study.identities, study.recovery.table["spearman"]
    inside = ours.between(PAPER.recovery["spearman_low"], PAPER.recovery["spearman_high"]).sum()
    detail = (
        f"The Monte Carlo check {'passed' if check.passed else 'FAILED'}, and the linear "
        f"identities {'hold' if identities.passed else 'DO NOT all hold'}."
    )
    if outside := replication.outside(study.recovery):
        detail += (
            f" Of our medians, these fall outside the paper's intervals: {'; '.join(outside)}."
        )
    smaller = Callout(
        "smaller",
        "unsure",
        f"This run is smaller than the paper's, which has {PAPER.n_draws:,} draws and "
        f"{PAPER.n_datasets} data sets. Expect more noise.",
    )
    return section(
        "answer",
        "",
        Callout(
            "verdict",
            "good" if check.passed and identities.passed and inside == len(ours) else "bad",
            f"Median rank recovery lies inside the paper's interval at {inside} of {len(ours)} "
            "sample sizes.",
            [Text(detail)],
        ),
        smaller if check.n_draws < PAPER.n_draws or n_datasets < PAPER.n_datasets else None,
        Text(
            "The paper's generating matrix is unpublished. Ours has the same design: 22 symptoms, "
            "four modules, 53 cross-lagged paths and the same ranges. It was not tuned toward the "
            "paper's results. Systems of one design still differ, so expect the same broad "
            "pattern and different numbers, above all for single symptoms. All data are "
            f"synthetic, and the names carry no clinical advice. {CAUTION}"
        ),
        method,
    )
