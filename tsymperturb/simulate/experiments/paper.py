"""The numbers that the paper reports. Nothing in this file is computed by the package."""

from dataclasses import dataclass

import pandas as pd

from ...core.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Published(Result):
    """The paper's own results (Zhu et al., sections 6 and 7), to set beside ours.

    Attributes
    ----------
    recovery
        Table 3, with the columns of `Recovery.table`.
    breadth
        The median recovery of breadth at each sample size.
    verification
        The largest discrepancy in any outcome and in efficacy (SDs), and the correlation of
        analytical with simulated efficacy.
    identities
        The largest departures from dose linearity and from additivity.
    top_targets
        The five highest population tVPPS.
    horizon
        The rank correlations of one-step efficacy with four-step and with discounted efficacy.
    leaders
        The best target after one step and after four.
    sequence, order_sensitivity
        The utility of the best two-step sequence and of its reverse, and their difference.
    centrality
        Agreement with tVPPS, with the rows and columns of `compare_centrality`.
    seed, n_draws, n_datasets, penalty
        The paper's settings.
    """

    _caution = (
        "These are the paper's numbers, not computed here. They come from its own generating "
        "matrix, which is unpublished."
    )

    recovery: pd.DataFrame
    breadth: pd.Series
    verification: pd.Series
    identities: pd.Series
    top_targets: pd.Series
    horizon: pd.Series
    leaders: pd.Series
    sequence: pd.Series
    order_sensitivity: float
    centrality: pd.DataFrame
    seed: int = 20260816
    n_draws: int = 250_000
    n_datasets: int = 200
    penalty: float = 0.03

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return "The paper's Table 3: medians and 95% Monte Carlo intervals", self.recovery


def published() -> Published:
    """The results that the paper reports for its simulation study.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.published().recovery["spearman"].to_dict()
    {250: 0.76, 500: 0.88, 1000: 0.93}
    """
    sizes = pd.Index([250, 500, 1000], name="n")
    table_3 = {
        "spearman": [0.76, 0.88, 0.93],
        "spearman_low": [0.58, 0.74, 0.85],
        "spearman_high": [0.88, 0.95, 0.98],
        "top_overlap": [0.60, 0.80, 0.80],
        "top_overlap_low": [0.40, 0.60, 0.60],
        "top_overlap_high": [0.80, 1.00, 1.00],
        "rmse": [13.94, 9.47, 6.39],
        "rmse_low": [9.81, 6.58, 4.10],
        "rmse_high": [18.46, 13.11, 9.25],
    }
    top = {"Fatigue": 100.0, "Rumination": 84.6, "Anxiety": 61.3, "Pain": 61.3, "Anhedonia": 52.2}
    return Published(
        recovery=pd.DataFrame(table_3, sizes),
        breadth=pd.Series([0.41, 0.60, 0.80], sizes, name="breadth"),
        verification=pd.Series(
            {"max_discrepancy": 0.0057, "max_efficacy_discrepancy": 0.0013, "correlation": 0.99991}
        ),
        identities=pd.Series({"dose_linearity": 2.78e-17, "additivity": 2.78e-17}),
        top_targets=pd.Series(top, name="tvpps").rename_axis("symptom"),
        horizon=pd.Series({"four_steps": 0.88, "discounted": 0.94}, name="spearman"),
        leaders=pd.Series({1: "Fatigue", 4: "Rumination"}, name="target").rename_axis("step"),
        sequence=pd.Series({"Fatigue, Pain": 0.592, "Pain, Fatigue": 0.527}, name="utility"),
        order_sensitivity=0.065,
        centrality=pd.DataFrame(
            {"spearman": [0.80, 0.89, 0.16], "top_overlap": [0.60, 0.60, 0.40]},
            pd.Index(["out_strength", "out_expected_influence", "burden"], name="measure"),
        ),
    )
