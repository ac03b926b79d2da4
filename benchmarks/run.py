"""Time what a user waits for, and set the fits beside scikit-learn, glmnet and lavaan.

Everything uses one thread and is timed in CPU seconds. The run fails if a peer's answers differ,
or if a target beside scikit-learn is missed.
"""

import argparse
import sys
from pathlib import Path

import pandas as pd
import peers
import waits
from threadpoolctl import threadpool_limits


def show(heading: str, lines: list[dict]) -> pd.DataFrame:
    table = pd.DataFrame(lines)
    body = table.to_string(index=False, na_rep="", float_format=lambda value: f"{value:.4g}")
    print(heading, body, "", sep="\n", flush=True)
    return table


def beside_peers() -> bool:
    """Print the comparisons, and say whether all was well."""
    in_r = {name: peers.has_r_package(name) for name in ("glmnet", "lavaan")}
    heading = f"One resample of {peers.N} people and {peers.P} symptoms"
    lasso = show(heading, peers.lasso(in_r["glmnet"]))
    heading = f"One unpenalised within-person fit to four waves of {peers.N_WITHIN:,} people"
    within = show(heading, peers.within_person(in_r["lavaan"]))
    for name in (name for name, found in in_r.items() if not found):
        print(f"{name} was left out: there is no Rscript with that package on the PATH.")
    agree = lasso["agrees"].all() and all(within.get("agrees", ()))
    return agree and not (lasso["ratio"] < lasso["target"]).any()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="another checkout, to give ratios to")
    parser.add_argument("--large", action="store_true", help="add 100 symptoms and 50,000 people")
    parser.add_argument("--only", choices=["waits", "peers"], help="run one of the two parts")
    args = parser.parse_args()
    if args.only != "peers":
        heading = "Waits, with 500 people and 22 symptoms (EM: 200 people, with gaps and dropout)"
        show(heading, waits.compare(args.against, args.large, peers.REPEATS))
    with threadpool_limits(1):
        return int(args.only != "waits" and not beside_peers())


if __name__ == "__main__":
    sys.exit(main())
