"""The file that describes a saved result. It is written last, so a folder without it is not whole."""

import json
import math
from collections.abc import Iterator
from itertools import accumulate, pairwise, product
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, Field, PositiveInt, model_validator

from scenmat.core.errors import InputError
from scenmat.files.attributes import decode_attributes

MANIFEST = "scenmat.json"
FORMAT = 1
STORABLE_KINDS = "biufMmUO"


def _check_dtype(name: str) -> str:
    if np.dtype(name).kind not in STORABLE_KINDS:
        raise ValueError(f"no variable is of the type {name}")
    return name


def _check_attributes(encoded: dict[str, Any]) -> dict[str, Any]:
    decode_attributes(encoded)
    return encoded


Attributes = Annotated[dict[str, Any], AfterValidator(_check_attributes)]


class Variable(BaseModel):
    """A column of a table or, for evenly numbered scenarios, a range."""

    dims: list[str]
    dtype: Annotated[str, AfterValidator(_check_dtype)]
    coordinate: bool
    attrs: Attributes
    table: str | None = None
    range: tuple[int, int, int] | None = None


class Part(BaseModel):
    """One Parquet file: its size, and the checksum of each variable's values."""

    size: int
    checksums: dict[str, int]


class Table(BaseModel):
    """The variables that share their dimensions. `chunks` cuts those, the slowest first, into `parts`."""

    chunks: dict[str, list[PositiveInt]]
    parts: list[Part]

    def blocks(self) -> Iterator[tuple[tuple[int, ...], tuple[slice, ...]]]:
        """Each part's position in the grid of chunks, and the slice of each dimension that it holds."""
        edges = [accumulate(sizes, initial=0) for sizes in self.chunks.values()]
        slices = [[slice(*ends) for ends in pairwise(each)] for each in edges]
        return zip(np.ndindex(*map(len, slices)), product(*slices), strict=True)


class Manifest(BaseModel):
    scenmat_format: int = FORMAT
    versions: dict[str, str]
    attrs: Attributes
    variables: dict[str, Variable]
    tables: dict[Annotated[str, Field(pattern=r"^[a-z0-9_]+$")], Table]

    @model_validator(mode="after")
    def _check_consistent(self) -> Self:
        for name, variable in self.variables.items():
            if variable.range is None:
                table = self.tables[variable.table or ""]
                listed = sum(name in part.checksums for part in table.parts)
                needed = math.prod(map(len, table.chunks.values()))
                if set(variable.dims) != set(table.chunks) or not listed == needed == len(table.parts):
                    raise ValueError(f"the variable {name} does not fit its table")
        return self

    def files(self, folder: Path) -> Iterator[tuple[Path, Part]]:
        for name, table in self.tables.items():
            for number, part in enumerate(table.parts):
                yield part_path(folder, name, number), part

    def to_json(self) -> bytes:
        return json.dumps(self.model_dump(exclude_none=True), indent=1, allow_nan=False).encode() + b"\n"


def part_path(folder: Path, table: str, number: int) -> Path:
    return folder / table / f"part-{number:06}.parquet"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not folder.exists():
        raise FileNotFoundError(f"there is no saved result at {folder}. Check the path.")
    if not path.is_file():
        raise InputError(
            f"{folder} is not a whole saved result: it has no {MANIFEST}. "
            "Give the folder that a finished `save` wrote."
        )
    try:
        fields = json.loads(path.read_bytes())
        if (version := fields["scenmat_format"]) <= FORMAT:
            return Manifest.model_validate(fields)
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        raise damaged(path, "is damaged") from error
    raise InputError(
        f"{folder} is saved in format {version}, and this scenmat reads up to format {FORMAT}. "
        "Upgrade it: pip install --upgrade scenmat."
    )


def check_parts(manifest: Manifest, folder: Path) -> None:
    """Refuse a result with a file missing or of the wrong size. Contents are checked as they are read."""
    for path, part in manifest.files(folder):
        if not path.is_file():
            raise missing(path)
        if (size := path.stat().st_size) != part.size:
            raise damaged(path, f"is truncated or changed: it has {size:,} bytes, not {part.size:,}")


def damaged(path: Path, fault: str) -> InputError:
    return InputError(f"{path} {fault}. Load a whole copy of the result, or run and save it again.")


def missing(path: Path) -> FileNotFoundError:
    return FileNotFoundError(
        f"{path} is missing. Load a whole copy of the result, or run and save it again. "
        "On a cluster, every worker must see the folder at this path."
    )
