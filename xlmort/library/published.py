"""Published tables from the Society of Actuaries' library."""

from collections.abc import Sequence
from typing import Annotated, Literal

from xlmort.declaring import Category, Options, Whole, Words, formula
from xlmort.declaring.kinds import Text
from xlmort.errors import XlmortError, blaming, blaming_option
from xlmort.limits import LONGEST_TEXT
from xlmort.tables import library, published
from xlmort.tables.report import Report, in_lines
from xlmort.tables.xtbml import Entry, Part
from xlmort.wording import setting

_LONGEST_SEARCH = 255


class _IdOrName(Text):
    accepts = "int | str"


class TablePart(Options):
    """
    Args:
        part: The number of one part of a table that has several, laid out as filed.
    """

    part: int | None = None


@formula(Category.RATES, "=MORT_TABLE(2360)")
def published_table(
    id: Annotated[str, _IdOrName()],
    *,
    item: Literal["rates", "description"] = "rates",
    chosen: TablePart,
) -> Report:
    """A published table or improvement scale from the Society of Actuaries' library.

    Args:
        id: The table's id or its name, as `search_tables()` gives them.
        item: rates, or description for its source and its parts.

    >>> list(xlmort.published_table(3533).columns)
    ['age', 'q']
    """
    with blaming("id"):
        entry = library.find(id[:_LONGEST_SEARCH])
    parts = library.parts(entry)
    if item == "description":
        return _description(entry, parts)
    if chosen.part is not None or len(parts) == 1:
        with blaming_option("part"):
            number = Whole(1, len(parts)).read(1 if chosen.part is None else chosen.part)
        return _as_filed(entry, parts[number - 1])
    with blaming("id"):
        if not published.is_select(entry, parts):
            cure = "Choose one, as in " + setting(part=1) + "; "
            cure += setting(item="description") + " says what each is."
            raise XlmortError(f"table {entry.id} has {len(parts)} parts.", cure)
        return Report.of_rates(published.select_rates(entry, *parts))


@formula(Category.RATES, '=MORT_TABLES("Pri-2012 female retiree")')
def search_tables(words: Annotated[str | Sequence[str], Words()]) -> Report:
    """Searches the Society of Actuaries' library for the id that `published_table()` takes.

    Args:
        words: Words that must all be in a table's name or description.

    >>> 3533 in xlmort.search_tables("Pri-2012 female retiree")["id"].tolist()
    True
    """
    wanted = (words if isinstance(words, str) else " ".join(words))[:_LONGEST_SEARCH]
    with blaming("words"):
        if not (found := library.search(wanted)):
            raise XlmortError(f"no table matches '{wanted[:60]}'.", "Try fewer words.")
    return Report.of(
        {
            "id": [entry.id for entry in found],
            "name": [_short(entry.name) for entry in found],
            "kind": [entry.kind for entry in found],
            "description": [_short(entry.description) for entry in found],
        }
    )


def _short(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 3]}..."


def _description(entry: Entry, parts: list[Part]) -> Report:
    """Long text runs on over further rows."""
    texts = {
        "name": entry.name,
        "kind": entry.kind,
        "description": entry.description,
        "provider": entry.provider,
        "reference": entry.reference,
        "comments": entry.comments,
        **{f"part {number}": part.description for number, part in enumerate(parts, 1)},
        "layout": published.layout_note(entry),
    }
    rows = [(item, line) for item, text in texts.items() for line in in_lines([text])]
    return Report.from_rows([("item", "value"), ("id", entry.id), *rows])


def _as_filed(entry: Entry, part: Part) -> Report:
    """A grid for rates by age and year; otherwise a row for each value."""
    measure = published.measure(entry, part)
    if len(part.axes) == 1 or measure == published.VALUE:
        listed = [(*place, value) for place, value in part.values.items()]
        return Report.from_rows([(*part.axes, measure), *listed])
    ages, years = (sorted(set(axis)) for axis in zip(*part.values, strict=True))
    grid = ([age, *(part.values.get((age, year), "") for year in years)] for age in ages)
    return Report.from_rows([[measure, *years], *grid])
