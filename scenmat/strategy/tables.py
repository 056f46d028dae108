"""Payments that depend only on the year and on who is alive."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator

from scenmat.client.states import STATES
from scenmat.core.arrays import Floats
from scenmat.core.buffers import new_matrix
from scenmat.core.fields import Fraction, OneOrMany

if TYPE_CHECKING:
    import xarray as xr


def _check_pair(survivor: float | Sequence[float]) -> float | Sequence[float]:
    if isinstance(survivor, Sequence) and len(survivor) != 2:
        raise ValueError("give one number, or two: [first person alone, second person alone].")
    return survivor


Survivor = Annotated[OneOrMany[Fraction], AfterValidator(_check_pair)]
"""What one survivor gets as a fraction of what the couple gets: a number, or [first alone, second alone]."""


def survivor_weights(survivor: float | Sequence[float], people: int) -> Floats:
    """The part of a payment due in each personal state, 0 to 4. A single person gets all of it."""
    first, second = survivor if isinstance(survivor, Sequence) else (survivor, survivor)
    return np.array([0, first, second, 1, 0] if people == 2 else [0, 1, 0, 0, 0], dtype=float)


def by_state(client: xr.Dataset, table: ArrayLike) -> xr.DataArray:
    """Look up each scenario's entries in a table by personal state, or by (personal state, year)."""
    states = by_year(client["state"])
    if hasattr(table, "dims"):
        table = table.transpose("personal_state", ...)  # type: ignore[union-attr]
    columns = np.asarray(table, dtype=float).T
    columns = np.ascontiguousarray(np.broadcast_to(columns, (len(states), len(STATES))))
    matrix = new_matrix(states.shape)
    for column, state, out in zip(columns, states, matrix, strict=True):
        column.take(state, out=out, mode="clip")  # The default mode would buffer the output.
    return as_matrix(client, matrix)


def by_year(matrix: xr.DataArray) -> NDArray[Any]:
    """A matrix's values with `scenario` last, so that `values[t]` is one year, contiguous in memory."""
    return matrix.variable.transpose(..., "year", "scenario").to_numpy()


def as_matrix(client: xr.Dataset, values: NDArray[Any]) -> xr.DataArray:
    """Label values laid out (year, scenario) as a matrix of this chunk: the inverse of `by_year`."""
    matrix = client["state"].copy(deep=False, data=values.T)
    matrix.name, matrix.attrs = None, {}
    return matrix
