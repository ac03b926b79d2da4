"""The usual ways to choose a target, and how far they agree with tVPPS."""

from dataclasses import dataclass

import pandas as pd

from ..core.arguments import flag, integer
from ..core.ranks import ranks, spearman, top_overlap
from ..core.results import Result
from ..model.clpn import CLPN, require_model
from .kernels import out_expected_influence, out_strength
from .plan import Plan
from .score import score


@dataclass(frozen=True, repr=False, eq=False)
class Centrality(Result):
    """Each symptom's centrality and burden.

    Attributes
    ----------
    table
        `out_strength` (Eq. 56), `out_expected_influence` (Eq. 57) and `burden`, the source mean.
    """

    table: pd.DataFrame
    diagonal: bool

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"Centrality, {_persistence(self.diagonal)}", self.table


@dataclass(frozen=True, repr=False, eq=False)
class CentralityComparison(Result):
    """How far centrality and burden agree with tVPPS among the candidates.

    Attributes
    ----------
    table
        For each measure, its `spearman` correlation with tVPPS, and `top_overlap`, the share of
        the top targets that the two have in common.
    values, ranks
        Candidate by measure, with `tvpps` first.
    """

    model: CLPN
    table: pd.DataFrame
    values: pd.DataFrame
    ranks: pd.DataFrame
    top: int
    diagonal: bool

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"Agreement with tVPPS (top {self.top}; {_persistence(self.diagonal)})", self.table


def centrality(model: CLPN, *, diagonal: bool = True) -> Centrality:
    """Out-strength, out-expected-influence (Eq. 56 and 57) and baseline burden.

    A fitted model's coefficients enter standardised, a hand-built model's as given.

    Parameters
    ----------
    diagonal
        The paper's sums include the autoregressive path. qgraph leaves it out: pass `False`
        to get its numbers.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.centrality(tsp.datasets.clinic_system()).table["out_strength"].round(2).to_dict()
    {'Pain': 1.1, 'Insomnia': 0.9, 'Fatigue': 0.8}
    """
    require_model(model)
    B, diagonal = model.arrays.estimated_B, flag(diagonal, "diagonal")
    columns = {
        "out_strength": out_strength(B, diagonal),
        "out_expected_influence": out_expected_influence(B, diagonal),
        "burden": model.arrays.source_mean,
    }
    return Centrality(pd.DataFrame(columns, index=model.axis.index), diagonal)


def compare_centrality(
    model: CLPN, plan: Plan | None = None, *, top: int = 5, diagonal: bool = True
) -> CentralityComparison:
    """Compare the ranking by tVPPS with those by centrality and by burden.

    Parameters
    ----------
    top
        How many leading targets the overlap looks at.
    diagonal
        As for `centrality`.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.compare_centrality(tsp.datasets.clinic_system()).ranks.idxmin().to_list()
    ['Insomnia', 'Pain', 'Pain', 'Fatigue']
    """
    values = score(model, plan).table[["tvpps"]].join(centrality(model, diagonal=diagonal).table)
    top = min(integer(top, "top"), len(values))
    measures = values.to_numpy().T
    agreement = {
        "spearman": spearman(measures[0], measures[1:]),
        "top_overlap": top_overlap(measures[0], measures[1:], top),
    }
    return CentralityComparison(
        model=model,
        table=pd.DataFrame(agreement, index=values.columns[1:].rename("measure")),
        values=values,
        ranks=pd.DataFrame(ranks(measures).T, values.index, values.columns),
        top=top,
        diagonal=bool(diagonal),
    )


def _persistence(diagonal: bool) -> str:
    return f"autoregressive paths {'included' if diagonal else 'left out'}"
