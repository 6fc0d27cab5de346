"""The first sheet of a workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlmort.sheets.layout import Sheet, Workbook
from xlmort.sheets.page import Page


@dataclass(frozen=True)
class Headline:
    """A figure that sums a workbook up. `name` is the defined name of its cell."""

    label: str
    name: str
    number_format: str = "General"
    meaning: str = ""


def with_about_page(
    title: str,
    purpose: str,
    data: str,
    headlines: Sequence[Headline],
    sheets: Sequence[tuple[Sheet, str]],
    notes: Sequence[str] = (),
) -> Workbook:
    """A workbook of `sheets`, each given with what it does and what to change there.

    `data` says where the data came from, and whether it is simulated. `notes` names the cells of
    text that must be read with the headlines.
    """
    uses = {sheet.name: use for sheet, use in sheets}
    about = _about(Page("About", title, purpose), data, headlines, notes, uses)
    figures = {each.label: each.name for each in headlines}
    return Workbook(title, [about, *(sheet for sheet, _ in sheets)], figures, notes=tuple(notes))


def _about(
    page: Page,
    data: str,
    headlines: Sequence[Headline],
    notes: Sequence[str],
    uses: Mapping[str, str],
) -> Sheet:
    page.heading("Data")
    page.text(data)
    page.heading("Headline figures")
    for each in headlines:
        name, formula = f"Headline_{each.name}", f"={each.name}"
        page.result(each.label, name, formula, each.meaning, number_format=each.number_format)
    for name in notes:
        page.remark(f"={name}", 3)
    page.heading("The sheets, and what to change")
    for sheet, use in uses.items():
        page.text(use, label=sheet)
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
    return page.sheet()
