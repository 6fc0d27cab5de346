"""`xlmort tune`: sets MORT_FORECAST's priors from the records of many populations."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from xlmort import limits
from xlmort.commands import Subparsers

if TYPE_CHECKING:
    from xlmort.tables.experience import Experience


def add_commands(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "tune",
        help="set MORT_FORECAST's priors from other countries",
        description="Prints priors for MORT_FORECAST, tuned on the populations given. Each sex is "
        "a population. It takes about half a minute for each.",
    )
    parser.add_argument(
        "data",
        metavar="DATA",
        type=Path,
        nargs="+",
        help="for each country, a table of year, age, deaths, exposure and perhaps sex",
    )
    parser.add_argument(
        "--until",
        metavar="YEAR",
        type=int,
        default=limits.LAST_YEAR,
        help="hold later years out of all but the long-term rate",
    )
    parser.add_argument("--rounds", metavar="N", type=int, default=8, help="default: 8")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from xlmort.projection.forecaster.tuning import tune
    from xlmort.threads import one_blas_thread

    populations = list(_populations(arguments.data))
    print(f"Tuning on {len(populations)} populations.", file=sys.stderr)
    with one_blas_thread():
        priors = tune(
            populations,
            arguments.until,
            max(arguments.rounds, 1),
            lambda loss: print(f"loss {loss:,.0f}", file=sys.stderr),
            lambda warning: print(warning, file=sys.stderr),
        )
    for name, value in vars(priors).items():
        print(f"{name:18}{value:g}")
    print("priors=" + " ".join(f"{value:g}" for value in vars(priors).values()))
    return 0


def _populations(paths: list[Path]) -> Iterator["Experience"]:
    from xlmort.cells.argument import Argument
    from xlmort.tables.files import read_files
    from xlmort.tables.reading.axes import read_ages
    from xlmort.tables.reading.experience import COLUMNS, experience_from_table
    from xlmort.tables.reading.selection import read_table
    from xlmort.tables.spelling import TOTALS

    for found in read_files(paths):
        table = read_table(Argument(found.source, found.rows), COLUMNS)
        parts = [table]
        if table.has("sex"):
            sex = table.factor("sex")
            codes = [code for code, name in enumerate(sex.classes) if name.casefold() not in TOTALS]
            parts = [table.keep(sex.codes == code) for code in codes] or parts
        for part in parts:
            ages = read_ages(part)
            yield experience_from_table(part, (int(ages.min()), min(int(ages.max()), 100)))
