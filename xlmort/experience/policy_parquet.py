"""Reads a Parquet file of policies in batches. Rows are numbered from 1."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.experience.arrow_columns import distinct_column, plain_column
from xlmort.experience.records import PolicyColumn
from xlmort.experience.study import Study, StudySettings

BATCH_ROWS = 500_000


def read_parquet(path: Path, settings: StudySettings, progress: Callable[[float], object]) -> Study:
    try:
        with path.open("rb") as source:
            file = pq.ParquetFile(source, pre_buffer=False)
            limits.POLICIES.check(file.metadata.num_rows)
            headers = file.schema_arrow.names
            study = Study(headers, settings)
            names = {position: headers[position] for position in study.layout.positions}
            done = 0
            for batch in file.iter_batches(BATCH_ROWS, columns=[*names.values()]):
                columns = {
                    position: _column(batch.column(name), name, position, study)
                    for position, name in names.items()
                }
                study.add(np.arange(done, done + len(batch)) + 1, columns)
                done += len(batch)
                progress(done / file.metadata.num_rows)
    except (pa.ArrowException, OSError, OverflowError) as problem:
        raise XlmortError(
            f"{path} could not be read as Parquet ({str(problem)[:200]}).", "Export it again."
        ) from None
    return study


def _column(array: pa.Array, name: str, position: int, study: Study) -> PolicyColumn:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_nested(array.type):
        raise XlmortError(f"The column {name} holds lists or records.", "Give one value a policy.")
    if pa.types.is_timestamp(array.type):
        array = array.cast(pa.date32())
    elif pa.types.is_null(array.type) or pa.types.is_binary(array.type):
        array = array.cast(pa.string())
    if position == study.layout.roles.get("id"):
        return plain_column(array.cast(pa.string()))
    if pa.types.is_decimal(array.type):
        array = array.cast(pa.string()).cast(pa.float64())
    return distinct_column(array)
