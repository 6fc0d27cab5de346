"""From a CSV or Parquet file of policies to experience, a batch at a time."""

import os
from collections.abc import Callable
from pathlib import Path

from xlmort.errors import XlmortError
from xlmort.experience.study import Study, StudySettings
from xlmort.tables.files.text import require_file
from xlmort.wording import function

_PARQUET_START = b"PAR1"
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_policy_file(
    path: str | os.PathLike[str],
    settings: StudySettings | None = None,
    *,
    decimal: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> Study:
    """The study before it is summed, which can also list the impossible records.

    `decimal` is `.` or `,`, for a CSV file whose numbers do not show which mark they use.
    `progress` is told the share of the file read so far, from 0 to 1.
    """
    path, settings, progress = Path(path), settings or StudySettings(), progress or (lambda _: None)
    if decimal not in (None, ".", ","):
        raise XlmortError(f"'{decimal}' is not a decimal mark.", "Give a point or a comma.")
    require_file(path)
    with path.open("rb") as file:
        start = file.read(4)
    if start in _WORKBOOK_STARTS:
        raise XlmortError(
            f"{path} is a workbook or an archive.",
            ("Use " + function("expose") + " on its sheet, or give a CSV or Parquet file."),
        )
    # pyarrow is slow to import, so the readers are loaded on first use.
    if start == _PARQUET_START:
        from xlmort.experience.policy_parquet import read_parquet

        return read_parquet(path, settings, progress)
    from xlmort.experience.policy_csv import read_csv

    return read_csv(path, settings, decimal, progress)
