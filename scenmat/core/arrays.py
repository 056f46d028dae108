"""Array types for signatures, and read-only views."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
States = NDArray[np.int8]

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(values: _Array) -> _Array:
    """A view that cannot be written to, for handing shared data to a plugin."""
    view = values.view()
    view.flags.writeable = False
    return view
