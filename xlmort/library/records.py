"""How some policies or members are read, and whether they look sound."""

import datetime
from dataclasses import replace
from typing import Literal

from xlmort.declaring import Category, Options, formula
from xlmort.errors import XlmortError
from xlmort.experience.study import Study, StudySettings
from xlmort.library.options.records import MappingTable, RecordOptions
from xlmort.limits import LONGEST_TEXT
from xlmort.pricing.book.ages import valuation_date
from xlmort.records import review
from xlmort.records.mapping import HEADER, mapping_rows, read_for_uses
from xlmort.records.reading import RecordTable
from xlmort.records.roles import STUDY
from xlmort.tables.report import Report
from xlmort.tables.source import Source


class CheckOptions(Options):
    """
    Args:
        date: For the checks of a valuation: its date.
        start: For the checks of a study: its first year or date.
        end: For the checks of a study: its last year or date.
    """

    date: datetime.date | str | None = None
    start: datetime.date | str | None = None
    end: datetime.date | str | None = None

    def findings(self, read: RecordTable, order: str | None) -> dict[str, str]:
        if read.layout.use != STUDY:
            return review.findings(
                read, valuation_date(self.date, order).year if self.date else None
            )
        found = review.findings(read, None)
        settings = StudySettings(start=self.start, end=self.end, dates=order, skip_impossible=True)
        try:
            study = Study(read.layout, read.columns, settings)
            study.add(read.table.positions + read.table.argument.top_row, read.columns)
            return found | study.finish().findings
        except XlmortError as problem:
            return found | {"The study": problem.what}


@formula(Category.EXPERIENCE, "=MORT_COLUMNS(Portfolio)", options_before="mapping")
def columns(
    records: Source,
    mapping: MappingTable | None = None,
    *,
    use: Literal["valuation", "study"] | None = None,
    output: Literal["mapping", "totals", "checks"] = "mapping",
    reading: RecordOptions,
    checking: CheckOptions,
) -> Report:
    """How each column and label of some policies or members is read, with ? for what is in doubt.
    Paste it, edit it, and give it as the mapping.

    Args:
        records: A header row, then a row for each policy or member.
        use: valuation or study. Default: each that the columns allow.
        output: mapping; totals, by status and sex; or checks, such as for repeated ids.

    >>> members = [["Age", "Monthly Benefit", "Status"], [70, 75, "D"]]
    >>> mapping = xlmort.columns(members)
    >>> mapping[["role", "unit", "label", "meaning"]].fillna("").values.tolist()[1:]
    [['amount', 'monthly', '', ''], ['status', '', '', ''], ['', '', 'D', '?']]
    """
    read = read_for_uses(records, reading.said(mapping), use)
    if output == "mapping":
        table = Report.from_rows([HEADER, *(row.cells for row in mapping_rows(read))])
        return replace(table, editable=True)
    if output == "totals":
        return Report.from_rows(review.totals(read[0]))
    found: dict[str, str] = {}
    for each in read:
        found |= {x: found.get(x) or y for x, y in checking.findings(each, reading.dates).items()}
    rows = [[name, "CHECK" if text else "OK", text[:LONGEST_TEXT]] for name, text in found.items()]
    return Report.from_rows([["check", "result", "finding"], *rows])
