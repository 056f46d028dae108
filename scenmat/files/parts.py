"""One Parquet file: a block of a table, with a row for each cell and a column for each label and variable."""

import json
import math
import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from scenmat.core.errors import InputError
from scenmat.files.manifest import Part, damaged, missing

_CHANGED = "is damaged, or was saved over after it was loaded"


def write_part(path: Path, labels: Mapping[str, Any], dtypes: Mapping[str, str], *blocks: Any) -> Part:
    """Write a block for each variable in `dtypes`. Its axes are those of `labels`, in order."""
    shape = tuple(map(len, labels.values()))
    values = {
        name: _flat(name, block, shape, dtypes[name]) for name, block in zip(dtypes, blocks, strict=True)
    }
    columns = {dim: _label_column(dim, labels[dim], shape, axis) for axis, dim in enumerate(labels)}
    if "year" in columns:  # It varies more slowly than `scenario`, but people expect it after.
        columns["year"] = columns.pop("year")
    columns |= {name: _column(name, flat) for name, flat in values.items() if name not in columns}
    # Only a time can be missing, and a column that allows no gaps is quicker to write.
    schema = pa.schema(pa.field(n, c.type, pa.types.is_timestamp(c.type)) for n, c in columns.items())
    counters = [dim for dim in labels if pa.types.is_integer(columns[dim].type)]
    with path.open("wb") as file:
        pq.write_table(
            pa.table(list(columns.values()), schema=schema),
            file,
            row_group_size=math.prod(shape),
            write_batch_size=16_384,
            compression="snappy",
            use_dictionary=[dim for dim in labels if dim not in counters],
            column_encoding=dict.fromkeys(counters, "DELTA_BINARY_PACKED"),
            write_statistics=[dim for dim in counters if dim == "scenario"],
            store_schema=False,
        )
        file.flush()
        os.fsync(file.fileno())
        return Part(size=file.tell(), checksums={name: _checksum(flat) for name, flat in values.items()})


def read_block(path: Path, name: str, dtype: str, shape: tuple[int, ...], checksum: int) -> NDArray[Any]:
    """One variable's block, exactly as it was written."""
    try:
        with pa.OSFile(str(path)) as file:
            parquet = pq.ParquetFile(file)
            # A column is asked for by a prefix of its dotted path, so others may come with it.
            column = parquet.read([name], use_threads=False).column(name)
        values: NDArray[Any] = column.to_numpy().astype(dtype).reshape(shape)
    except FileNotFoundError:
        raise missing(path) from None
    except (PermissionError, MemoryError):
        raise
    except (OSError, ValueError, KeyError, pa.ArrowException) as error:
        raise damaged(path, _CHANGED) from error
    if _checksum(values.ravel()) != checksum:
        raise damaged(path, _CHANGED)
    return values


def _flat(name: str, block: Any, shape: tuple[int, ...], dtype: str) -> NDArray[Any]:
    values = np.asarray(block)
    # dask takes a type and a shape on trust, and `load` would cast to them.
    if values.shape != shape or not np.can_cast(values.dtype, dtype) or np.ma.is_masked(block):
        raise InputError(
            f"{name!r} cannot be saved: a chunk is not the plain {np.dtype(dtype)} array declared."
        )
    return values.astype(dtype, copy=False).ravel()


def _column(name: str, values: NDArray[Any]) -> Any:
    if values.dtype.kind == "m":
        return pa.array(values.view(np.int64))
    if values.dtype.kind not in "UO":
        return pa.array(values.astype(values.dtype.newbyteorder("="), copy=False))
    texts = values.tolist()
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{name!r} cannot be saved: it holds objects. Convert it to numbers or to text.")
    try:
        return pa.array(texts, pa.string())
    except UnicodeError:
        raise InputError(f"{name!r} cannot be saved: some of its text is not valid Unicode.") from None


def _label_column(dim: str, labels: Any, shape: tuple[int, ...], axis: int) -> Any:
    def spread(vector: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(vector.reshape(-1, *[1] * (len(shape) - axis - 1)), shape).ravel()

    values = np.arange(labels.start, labels.stop, labels.step) if isinstance(labels, range) else labels
    if values.dtype.kind not in "UO":
        return _column(dim, spread(values))
    distinct = _column(dim, values).dictionary_encode()
    return pa.DictionaryArray.from_arrays(
        spread(distinct.indices.to_numpy()), distinct.dictionary, safe=False
    )


def _checksum(values: NDArray[Any]) -> int:
    if values.dtype.kind in "UO":
        return zlib.crc32(json.dumps(values.tolist()).encode())
    return zlib.crc32(values.astype(values.dtype.newbyteorder("<"), copy=False).view(np.uint8).data)
