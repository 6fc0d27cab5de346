"""Drop-downs that choose rows of the data."""

from collections.abc import Sequence

from xlmort.sheets.layout import quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages.sources import ALL, Filter
from xlmort.tables.spelling import header_key, usual_name


def input_names(filters: Sequence[Filter], prefix: str = "") -> list[str]:
    sexes = [each for each in filters if usual_name(each.column) == "sex"]
    return [
        f"{prefix}Sex" if each in sexes[:1] else f"{prefix}Filter_{number}"
        for number, each in enumerate(filters, 1)
    ]


def filter_inputs(page: Page, filters: Sequence[Filter], prefix: str = "") -> str:
    """Adds the inputs, and gives `filter_options` for them."""
    for name, each in zip(input_names(filters, prefix), filters, strict=True):
        page.input(each.label, name, each.choices[0], "The rows to use.", choices=each.choices)
    return filter_options(filters, prefix)


def filter_options(filters: Sequence[Filter], prefix: str = "") -> str:
    """The start of a formula for an options argument, to which the other options are joined."""
    return "".join(
        f'IF({name} = "{ALL}", "", {quoted(header_key(each.column) + "=")} & {name} & "; ") & '
        for name, each in zip(input_names(filters, prefix), filters, strict=True)
    )
