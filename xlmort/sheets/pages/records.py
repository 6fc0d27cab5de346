"""The Data page: how some policies or members are read, their totals, and checks on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from xlmort.cells.addresses import Area
from xlmort.cells.argument import Argument
from xlmort.records.layout import UNKNOWN, Said
from xlmort.records.mapping import HEADER, MappingRow, mapping_rows
from xlmort.records.reading import RecordTable, read_records
from xlmort.sheets.layout import OK, DropDown, Format, Highlight, Sheet, quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages.phrases import sentence, unless_failed
from xlmort.sheets.pages.sources import Cells

DOUBT = "DataDoubt"
"""The name of a cell that says what is in doubt, and is empty text if nothing is."""
_COUNT, _SPARE_ROWS, _LONGEST_LIST, _RED = "#,##0", 8, 255, "#FF9C9C"
_WIDTHS = dict(zip(HEADER, (22, 18, 13, 17, 14, 8, 34, 70), strict=True))


@dataclass(frozen=True, eq=False)
class MappedRecords:
    """Records in a workbook, with their mapping as it first stands."""

    reference: str
    read: RecordTable
    mapping: Sequence[MappingRow]

    @classmethod
    def of(cls, reference: str, cells: Cells, called: str, use: str, said: Said) -> "MappedRecords":
        read = read_records(Argument(called, cells), use, said)
        return cls(reference, read, list(mapping_rows([read])))

    @property
    def doubts(self) -> list[str]:
        """A line for each row of the mapping that has a ?."""
        rows = [row.given for row in self.mapping if UNKNOWN in row.given.values()]
        return [
            f"{row['header']}: "
            + (f"the label {row['label']}" if "label" in row else f"{row['note']}")
            for row in rows
        ]


def data_page(records: MappedRecords, checking: str) -> Sheet:
    """Its mapping is named Mapping. `checking` is a formula for the options of the checks."""
    page = Page(
        "Data",
        "Is the data read rightly?",
        "The mapping says how each column and label is read. Put a choice in place of each ?, and "
        "tie the totals to their source.",
        charts=False,
    )
    use = f"use={records.read.layout.use}"

    def reviewed(output: str, more: str = "") -> str:
        options = quoted(f"{use}; output={output}; ")
        return f"=MORT_COLUMNS({records.reference}, {options}{more}, Mapping)"

    page.heading("Results")
    for label, name, header, meaning in (
        ("Rows", "DataRows", "rows", "Without titles, notes and totals."),
        ("Amount", "DataAmount", "amount", "Sums assured or yearly pensions, in force or not."),
    ):
        total = f'HLOOKUP("{header}", DataTotals, ROWS(DataTotals), FALSE)'
        page.result(
            label, name, f"={unless_failed('DataTotals', total)}", meaning, number_format=_COUNT
        )
    page.warning(
        "The mapping",
        "MappingWarning",
        f'{DOUBT} <> ""',
        "Something is in doubt. See the Data sheet.",
    )
    failing = (
        'COUNTIF(INDEX(DataChecks, 0, 2), "CHECK") > IF(INDEX(DataChecks, 2, 2) = "CHECK", 1, 0)'
    )
    page.warning("Checks of the data", "ChecksWarning", failing, "One fails. See the Data sheet.")
    page.heading("What is in doubt")
    unread = 'TEXTJOIN(" ", TRUE, MORT_WHY(DataChecks))'
    page.remark(
        f'=IF(ISERROR(INDEX(DataChecks, 1, 1)), {unread}, INDEX(DataChecks, 2, 3) & "")',
        3,
        name=DOUBT,
    )
    page.heading("What the other checks find")
    found = f'SUBSTITUTE(TEXTJOIN(" ", TRUE, INDEX(DataChecks, 0, 3)), {DOUBT}, "", 1)'
    page.remark(f'=IF(ChecksWarning = "{OK}", "Nothing.", TRIM(MID({found}, 8, 2000)))', 5)
    page.heading("The mapping")
    page.text(
        "With a mapping nothing is guessed, so a new column or label needs a row of its own. For "
        "other data, paste the values of MORT_COLUMNS over the mapping."
    )
    read = sentence("All {DataRows:.0f} rows are read, and their amounts total {DataAmount:.0f}.")
    page.answer(
        f'=IF({DOUBT} = "", {read[1:]}, "Something is in doubt, so there is no figure yet.")'
    )

    cells = [
        HEADER,
        *([cell if cell != "" else None for cell in row.cells] for row in records.mapping),
    ]
    placed = page.input_table(
        "Mapping",
        "Mapping",
        cells,
        ["@"] * len(HEADER),
        widths=[*_WIDTHS.values()],
        spare_rows=_SPARE_ROWS,
    )
    labels = ["@"] * max(
        1, records.read.layout.has("status", "category") + records.read.layout.has("sex")
    )
    totals = [*labels, _COUNT, _COUNT, _COUNT, _COUNT][:5]
    page.table("Totals", "DataTotals", reviewed("totals"), totals, widths=[17] * 5)
    checks = page.table(
        "Checks", "DataChecks", reviewed("checks", f" & {checking}"), ["@"] * 3, widths=[22, 9, 110]
    )
    sheet = page.sheet()

    def column(name: str) -> Area:
        return placed.column(HEADER.index(name) + 1)

    fixed = [Format(column(name), "left") for name in ("sample", "note")]
    edited = [Format(column(name), "choice", "@") for name in HEADER[:5]]
    headers = Format(replace(placed.room, last_row=placed.room.row), "left header")
    lists = [
        DropDown(Area.cell(row, column(name).column), _as_many_as_fit(choices), strict=False)
        for row, each in enumerate(records.mapping, placed.room.row + 1)
        for name, choices in each.choices.items()
        if choices
    ]
    marks = [Highlight(placed.room, UNKNOWN, _RED), Highlight(checks.column(2), "CHECK", _RED)]
    return replace(
        sheet,
        formats=[*sheet.formats, *fixed, Format(column("rows"), "right", _COUNT), *edited, headers],
        drop_downs=[*sheet.drop_downs, *lists],
        highlights=[*sheet.highlights, *marks],
    )


def _as_many_as_fit(choices: Sequence[str]) -> list[str]:
    ends = accumulate(len(choice) + 1 for choice in choices)
    return [choice for choice, end in zip(choices, ends, strict=True) if end <= _LONGEST_LIST]
