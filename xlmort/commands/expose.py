"""`xlmort expose FILE`: MORT_EXPOSE for files too large for a sheet."""

import argparse
import io
import sys
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path

from xlmort.commands import Subparsers
from xlmort.errors import XlmortError

_DECIMAL_MARKS = {"point": ".", "comma": ","}


def add_commands(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "expose",
        help="turn a CSV or Parquet file of policies into deaths and exposure",
        description="Deaths and central exposure by age, calendar year and any groups, as CSV.",
        epilog="example: xlmort expose policies.csv --by Sex Smoker.Status -o experience.csv",
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a CSV or Parquet file with a row a policy")
    add(
        "--by",
        nargs="+",
        action="extend",
        default=[],
        metavar="COLUMN",
        help="columns to group by; also duration, issue_age and issue_year",
    )
    add("--start", help="the first year or date observed (default: the first entry)")
    add("--end", help="the last year or date observed (default: the last entry, death or exit)")
    add(
        "--impossible",
        choices=("refuse", "list", "skip"),
        default="refuse",
        help="refuse impossible records (default), list them instead, or leave them out",
    )
    add("--dates", choices=("dmy", "mdy"), help="the order in dates such as 01/02/2020")
    add("--decimal", choices=_DECIMAL_MARKS, help="the decimal mark, if the numbers do not show it")
    add(
        "--death-status",
        nargs="+",
        action="extend",
        default=[],
        metavar="STATUS",
        help="statuses that mean death, besides D, Dead, Death, Died and Deceased",
    )
    add(
        "--columns",
        nargs="+",
        action="extend",
        default=[],
        metavar="ROLE:HEADER",
        help="roles of unusual headers, as in birth:Geboren; amount:none ignores a column",
    )
    add(
        "--labels",
        nargs="+",
        action="extend",
        default=[],
        metavar="LABEL:MEANING",
        help="meanings of codes, as in X:left P:pensioner",
    )
    add("--mapping", type=Path, metavar="FILE", help="a table from MORT_COLUMNS, as edited")
    add("-o", "--output", type=Path, help="the CSV file to write (default: standard output)")
    add("--force", action="store_true", help="replace the output file if it exists")
    parser.set_defaults(run=run)


def _pairs(words: list[str], example: str) -> dict[str, str]:
    pairs = [word.partition(":") for word in words]
    if not all(name and value for name, _, value in pairs):
        raise XlmortError("Each needs a name, a colon and a value.", f"Write them as in {example}.")
    return {name.lower(): value for name, _, value in pairs}


def run(arguments: argparse.Namespace) -> int:
    from tqdm import tqdm

    from xlmort.experience.policy_file import read_policy_file
    from xlmort.experience.study import StudySettings
    from xlmort.records.edited_mapping import read_mapping_file
    from xlmort.records.layout import Said
    from xlmort.tables.files import csv_text, write_csv
    from xlmort.tables.saving import refuse_existing

    if output := arguments.output:
        if output.exists() and arguments.file.exists() and output.samefile(arguments.file):
            raise XlmortError(f"{output} is the file of policies.", "Choose another output.")
        refuse_existing(output, overwrite=arguments.force)
    said = replace(
        read_mapping_file(arguments.mapping) if arguments.mapping else Said(),
        columns=_pairs(arguments.columns, "birth:Geboren"),
        labels=_pairs(arguments.labels, "X:left"),
    )
    settings = StudySettings(
        by=[name.strip() for names in arguments.by for name in names.split(",") if name.strip()],
        start=arguments.start,
        end=arguments.end,
        dates=arguments.dates,
        death_status=arguments.death_status,
        said=said,
        skip_impossible=arguments.impossible == "skip",
    )
    # With disable=None, the bar shows only on a terminal.
    shape = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(total=100, desc="Reading", bar_format=shape, disable=None, leave=False) as bar:
        study = read_policy_file(
            arguments.file,
            settings,
            decimal=_DECIMAL_MARKS.get(arguments.decimal),
            progress=lambda share: bar.update(int(100 * share) - bar.n),
        )
        bar.set_description_str("Summing")
        rows: Iterable[Iterable[object]]
        if arguments.impossible == "list":
            impossible = study.impossible_records()
            rows = chain([("row", "problem")], impossible)
            notes: Iterable[str] = [f"{len(impossible):,} record(s) are impossible."]
        else:
            experience = study.finish()
            rows, notes = experience.rows(), experience.notes
    if output:
        write_csv(output, rows, overwrite=arguments.force)
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        sys.stdout.write(csv_text(rows))
    print(*notes, sep="\n", file=sys.stderr)
    return 0
