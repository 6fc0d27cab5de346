"""Whether a column's numbers may measure something else than its header would have them do."""

import numpy as np

from xlmort.records import dates, roles
from xlmort.records.columns import Column
from xlmort.records.layout import Layout, Reading
from xlmort.records.roles import STUDY
from xlmort.records.uses import Columns
from xlmort.records.words import UNKNOWN, words_of

_LONGEST_GUARANTEE, _LONGEST_SPAN, _LONGEST_LIFE = 35, 100, 125
_ENOUGH_ROWS = 5


def may_be_months(reading: Reading, column: Column) -> bool:
    """A span with no unit, which is too long for years or is a usual number of months."""
    numbers = column.numbers[(column.numbers > 0) & (column.numbers < roles.LONGEST_TERM)]
    if reading.unit or not numbers.size:
        return False
    if "guarantee" in reading.role:
        return bool(
            numbers.max() > _LONGEST_GUARANTEE or not (reading.released or (numbers % 12).any())
        )
    if reading.released:
        # One number longer than any life, such as 150, may stand for the whole of life.
        too_long = np.unique(numbers[numbers > _LONGEST_LIFE])
        return too_long.size > 1 or bool((too_long % 12 == 0).any())
    return bool(numbers.max() > _LONGEST_SPAN)


def may_be_for_all(layout: Layout, position: int, columns: Columns) -> bool:
    """Beside a count, money may be a row's total: if it is headed so, or grows with the count."""
    reading, words = layout.readings[position], words_of(layout.headers[position])
    if layout.use == STUDY or not layout.has("count") or reading.unit_stated:
        return False
    counts, money = columns[layout.roles["count"]].numbers, columns[position].numbers
    if reading.unit not in ("", "yearly") or (counts == 1).all():
        return False
    is_beside_a_total = any(x.unit == "for_all" for x in layout.readings.values())
    if is_beside_a_total or words & {"total", "inforce"} or words == {UNKNOWN}:
        return True
    if reading.released or (given := (counts > 0) & (money > 0)).sum() < _ENOUGH_ROWS:
        return False
    spread, spread_of_each = np.log([money[given], money[given] / counts[given]]).var(axis=1)
    return bool(spread_of_each < 0.75 * spread - 1e-9)


def are_round_beside_dates(layout: Layout, spans: Column, columns: Columns) -> bool:
    """Policies that may have begun on many dates would not all have 5, 10 or 15 years left."""
    return not (spans.numbers % 5 > 0).any() and any(
        words_of(layout.headers[n]) <= {UNKNOWN, "date", "policy"}
        and len(columns[n].sample) >= _ENOUGH_ROWS
        and all(map(dates.spells_date, columns[n].sample))
        for n in layout.unread.keys() & columns.keys()
    )
