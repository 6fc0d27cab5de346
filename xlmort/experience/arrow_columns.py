"""Arrow's arrays as columns of policy records."""

import numpy as np
import pyarrow as pa

from xlmort.arrays import IntArray
from xlmort.records.columns import CodedColumn


def encode(array: pa.Array) -> tuple[IntArray, pa.Array]:
    """Each row's position among the distinct values, and those values."""
    encoded = array.dictionary_encode(null_encoding="encode")
    return np.from_dlpack(encoded.indices).astype(np.int64), encoded.dictionary


def distinct_column(array: pa.Array) -> CodedColumn:
    codes, values = encode(array)
    return CodedColumn(codes, values.to_pylist())


def plain_column(array: pa.Array) -> CodedColumn:
    """For ids, which do not repeat, so that there is nothing to gain by looking for repeats."""
    return CodedColumn(np.arange(len(array)), array.to_pylist())
