"""Tables named by their number at the Society of Actuaries, as in "soa:3534"."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator, TypeAdapter

from scenmat.core.errors import InputError
from scenmat.core.fields import FilePath


def is_soa_name(value: object) -> bool:
    return isinstance(value, str) and value.strip().casefold().startswith("soa:")


def soa_file(name: str) -> Path:
    """The XML of a table in the package pymort, which is not imported: that would load pandas."""
    package = find_spec("pymort")
    if package is None or not package.submodule_search_locations:
        raise InputError(
            f"{name!r} needs the Society of Actuaries' tables, which come with the soa extra. "
            'In your clone of scenmat, run: pip install ".[soa]"'
        )
    number = name.partition(":")[2]
    for folder in package.submodule_search_locations:
        if (path := Path(folder, "table_xml", f"t{number}.xml")).is_file():
            return path
    raise InputError(
        f"pymort has no table {number}. Check the number at mort.soa.org, or download its XML there."
    )


def _read_source(value: Any) -> Path | str:
    if not is_soa_name(value):
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"expected a file's path, not {value!r:.60}.")
        path: Path = TypeAdapter(FilePath).validate_python(Path(value))
        return path
    if match := re.fullmatch(r"soa: *(\d{1,9})", value.strip().casefold(), re.ASCII):
        return f"soa:{int(match[1])}"
    raise InputError(f'{value!r} has no table number. Write it like "soa:3534".')


Source = Annotated[str | os.PathLike[str], PlainValidator(_read_source)]
"""A file's path, which in a case file is relative to that file, or a name such as "soa:3534"."""
