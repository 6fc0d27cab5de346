"""Reads a Parquet file of policies in batches. Rows are numbered from 1."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.experience.arrow_columns import distinct_column, plain_column
from xlmort.experience.study import Study, StudySettings
from xlmort.records.columns import CodedColumn
from xlmort.records.layout import Layout
from xlmort.records.roles import STUDY
from xlmort.records.uses import read_layout

_FIRST_ROWS = 500
BATCH_ROWS = 500_000


def read_parquet(path: Path, settings: StudySettings, progress: Callable[[float], object]) -> Study:
    try:
        with path.open("rb") as source:
            file = pq.ParquetFile(source, pre_buffer=False)
            limits.POLICIES.check(file.metadata.num_rows)
            headers = file.schema_arrow.names
            samples = _samples(file)
            study = Study(read_layout(headers, samples, STUDY, settings.said), samples, settings)
            names = {position: headers[position] for position in study.positions}
            done = 0
            for batch in file.iter_batches(BATCH_ROWS, columns=[*names.values()]):
                columns = {
                    position: _column(batch.column(name), name, position, study.layout)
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


def _samples(file: pq.ParquetFile) -> dict[int, CodedColumn]:
    first = next(file.iter_batches(_FIRST_ROWS), None)
    return {
        position: plain_column(pa.array([]) if first is None else _as_cells(first.column(position)))
        for position in range(len(file.schema_arrow.names))
    }


def _as_cells(array: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_timestamp(array.type):
        return array.cast(pa.date32())
    if pa.types.is_floating(array.type):
        return pc.if_else(pc.is_nan(array), None, array)
    return array


def _column(array: pa.Array, name: str, position: int, layout: Layout) -> CodedColumn:
    array = _as_cells(array)
    if pa.types.is_nested(array.type):
        raise XlmortError(f"The column {name} holds lists or records.", "Give one value a policy.")
    if pa.types.is_null(array.type) or pa.types.is_binary(array.type):
        array = array.cast(pa.string())
    if position in (layout.roles.get("policy"), layout.roles.get("member")):
        return plain_column(array.cast(pa.string()))
    if pa.types.is_decimal(array.type):
        array = array.cast(pa.string()).cast(pa.float64())
    return distinct_column(array)
