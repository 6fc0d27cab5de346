"""The first sheet of a workbook: its headline figures, its warnings and its chart."""

from collections.abc import Sequence
from dataclasses import replace

from xlmort.sheets.layout import OK, Sheet, Workbook
from xlmort.sheets.layout import Headline as Headline
from xlmort.sheets.page import Page
from xlmort.sheets.pages.records import DOUBT, MappedRecords

_NOTE_LINES = 4


def with_about_page(
    title: str,
    purpose: str,
    data: str,
    headlines: Sequence[Headline],
    sheets: Sequence[tuple[Sheet, str]],
    notes: Sequence[str] = (),
    *,
    answer: str,
    charted: Sheet | None = None,
    simulated: Sheet | None = None,
    records: MappedRecords | None = None,
) -> Workbook:
    """A workbook of `sheets`, each given with what it does and what to change there.

    `title` is a question, and `answer` a formula for its answer. `data` says where the data came
    from. `notes` names the cells of text that must be read with the headlines. The main chart of
    the sheet `charted` is shown, and a warning for as long as the sheet `simulated` is unchanged.
    While anything is in doubt in the `records`, that is shown in place of the figures.
    """
    page = Page("About", title, purpose)

    def unless_in_doubt(formula: str, instead: str) -> str:
        return f'=IF({DOUBT} = "", {formula[1:]}, {instead})' if records else formula

    page.answer(
        unless_in_doubt(answer, f'"No figure yet: settle this on the Data sheet. " & {DOUBT}')
    )
    page.heading("Headline figures")
    for each in headlines:
        name, formula = f"Headline_{each.name}", unless_in_doubt(f"={each.name}", '"In doubt"')
        page.result(each.label, name, formula, each.meaning, number_format=each.number_format)
    if simulated:
        meaning = "It is simulated, so rely on no figure here."
        page.warning("The data", "DataWarning", _is_unchanged(simulated), meaning)
    for sheet, _ in sheets:
        for caution in sheet.cautions:
            name, raised = f"About_{caution.name}", f'{caution.name} <> "{OK}"'
            page.warning(caution.label, name, raised, caution.meaning)
    if charted:
        page.chart(replace(charted.charts[0], source=charted.name))
    if notes:
        page.remark(
            unless_in_doubt("=" + " & CHAR(10) & ".join(notes), DOUBT), _NOTE_LINES * len(notes)
        )
    page.heading("Data")
    page.text(data)
    page.heading("The sheets, and what to change")
    for sheet, use in sheets:
        page.text(use, label=sheet.name, link=sheet.name)
    page.heading("How to use it")
    page.text(
        "Change only the yellow cells with blue text. All else is a live formula, and the charts "
        "follow. Leave the cells below and beside a table empty, as it needs room to grow."
    )
    page.text(
        "The formulas need the xlmort add-in, and Excel 2021 or 365 on Windows. If a cell shows "
        "an error, select it and press Explain error on the xlmort tab. Without Excel, the "
        "command xlmort calc recalculates this file."
    )
    pages = [page.sheet(), *(sheet for sheet, _ in sheets)]
    return Workbook(
        title, pages, tuple(headlines), notes=tuple(notes), doubts=records.doubts if records else ()
    )


def _is_unchanged(data: Sheet) -> str:
    """A formula that knows a data sheet by the total of its last column of numbers."""
    (name,), (_, *rows) = data.names, data.values[0].rows
    column = max(n for n, cell in enumerate(rows[0]) if isinstance(cell, int | float))
    total = sum(cell for row in rows if isinstance(cell := row[column], int | float))
    return f"ABS(SUM(INDEX({name}, 0, {column + 1})) - {total:.0f}) < 1"
