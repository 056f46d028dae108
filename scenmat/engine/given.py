"""Scenarios that the user supplies in place of drawn ones."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from scenmat.client.states import BOTH, FIRST, NEXT_STATES, STATES, is_alive
from scenmat.core.arrays import Bools, Floats, States
from scenmat.core.chunks import Lazy, chunk_rows, matrix_per_chunk
from scenmat.core.errors import InputError, Problem, problems_of, warn
from scenmat.core.sizes import MAX_SCENARIOS
from scenmat.engine.variables import VARIABLES
from scenmat.market import RISKFREE, Market

_TAKEN = ("state", "returns", "inflation", "deflator")
_LEGAL_MOVE = np.array([[after in NEXT_STATES[before] for after in STATES] for before in STATES])


class Given:
    """The user's matrices, checked: at once where they are in memory, and else as each chunk is read."""

    def __init__(self, given: xr.Dataset, exact: xr.Dataset, market: Market) -> None:
        if not isinstance(given, xr.Dataset) or not set(_TAKEN[:3]).intersection(given.data_vars):
            raise InputError("give an xarray Dataset with any of state, returns and inflation.", "given")
        if "deflator" in given and "returns" not in given:
            raise InputError("it prices only the returns it came with. Give those too.", "given.deflator")
        if "price_level" in given and "inflation" not in given:
            raise InputError("it follows from inflation. Give that.", "given.price_level")
        for name in set(given.data_vars).difference(VARIABLES):
            for meant in get_close_matches(str(name).lower(), set(_TAKEN).difference(given), 1, cutoff=0.6):
                warn(f"given.{name} is not used, and {meant} is drawn instead. Did you mean {meant!r}?")
        self._market, self._people = market, exact.sizes["person"]
        self._years = exact.indexes["year"]
        self.dataset = given
        self._matrices: dict[str, xr.DataArray] = {}
        problems: list[Problem] = []
        for name in (name for name in _TAKEN if name in given):
            try:
                matrix = self._matrices[name] = self._shaped(name, given[name])
                if matrix.chunks is None:
                    self._reader(name)(range(self.scenarios), matrix.to_numpy().swapaxes(-1, -2))
            except InputError as error:
                problems += problems_of(error)
        if problems:
            raise InputError.listing(problems)

    @property
    def scenarios(self) -> int:
        return self.dataset.sizes["scenario"]

    def scenario_numbers(self, sizes: tuple[int, ...]) -> Lazy:
        """Which scenarios to draw the other matrices for, so that a selection stays the same futures."""
        labels = self.dataset.indexes.get("scenario")
        if labels is None or labels.dtype.kind not in "iu" or labels.equals(pd.RangeIndex(len(labels))):
            return chunk_rows(sizes)
        if not labels.is_unique or labels.min() < 0 or labels.max() >= MAX_SCENARIOS:
            return chunk_rows(sizes)
        return da.from_array(labels.to_numpy(dtype=np.int64), (sizes,), name=False)

    def lazy_matrices(self, sizes: tuple[int, ...]) -> dict[str, Lazy]:
        """Each matrix as a dask array in chunks of these `sizes`."""
        lazy = {}
        for name, matrix in self._matrices.items():
            chunks = (*matrix.shape[:-2], sizes, -1)
            data = matrix.data
            data = data.rechunk(chunks) if matrix.chunks else da.from_array(data, chunks, name=False)
            assets = (len(self._market.risky_assets) + 1,) if name == "returns" else ()
            dtype = np.int8 if name == "state" else float
            shape = (*assets, len(self._years))
            lazy[name] = matrix_per_chunk(name, self._reader(name), shape, dtype, chunk_rows(sizes), data)
        return lazy

    def _reader(self, name: str) -> Callable[[range, Any], Any]:
        if name == "state":
            return partial(_read_states, self._people, self._years[0])
        if name == "returns" and RISKFREE not in self._matrices[name].indexes["asset"]:
            return partial(_read_risky_returns, self._market.riskfree, self._years[0])
        return partial(_read_numbers, name, self._years[0])

    def _shaped(self, name: str, matrix: xr.DataArray) -> xr.DataArray:
        place, dims, risky = f"given.{name}", VARIABLES[name].dims, list(self._market.risky_assets)
        if name == "returns" and "asset" not in matrix.dims and len(risky) == 1:
            matrix = matrix.expand_dims("asset" if "asset" in matrix.coords else {"asset": risky})
        if set(matrix.dims) != set(dims) or not matrix.size:
            raise InputError(f"has the shape {dict(matrix.sizes)}. Give it the dimensions {dims}.", place)
        if matrix.dtype.kind not in "iuf":
            raise InputError(f"holds {matrix.dtype} values. Give numbers.", place)
        if name == "returns":
            assets = list(matrix.indexes.get("asset", []))
            if not set(risky) <= set(assets) or len(set(assets)) < len(assets):
                raise InputError(
                    f"has the assets {assets}, but the market's are {risky}. Label the `asset` dimension "
                    "with those, or name yours in the market.",
                    place,
                )
            matrix = matrix.sel(asset=risky + [RISKFREE] * (RISKFREE in assets))
        return self._in_study_years(matrix, place).transpose(*dims)

    def _in_study_years(self, matrix: xr.DataArray, place: str) -> xr.DataArray:
        years = matrix.indexes.get("year")
        if years is None and matrix.sizes["year"] == len(self._years):
            return matrix
        if years is not None and years.is_unique and self._years.isin(years).all():
            return matrix if years.equals(self._years) else matrix.sel(year=self._years)
        if years is not None and years.dtype.kind not in "iuf":
            raise InputError(f"its years are not numbers. Label them like {self._years[0]}.", place)
        has = f"{matrix.sizes['year']} years" + ("" if years is None else f", {years[0]} to {years[-1]}")
        needs = f"{len(self._years)}, {self._years[0]} to {self._years[-1]}"
        raise InputError(f"has {has}, but the study needs {needs}. Give every one of those.", place)


def _refuse(wrong: Bools, name: str, message: str, rows: range, first_year: int) -> None:
    if wrong.any():
        *_, t, row = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(f"in row {rows[row]}, year {first_year + t}, {message}", f"given.{name}")


def _read_states(people: int, first_year: int, rows: range, values: Any) -> States:
    refuse = partial(_refuse, name="state", rows=rows, first_year=first_year)
    refuse(~np.isin(values, STATES), message="the value is no personal state. Use 0 to 4.")
    states = np.ascontiguousarray(values, dtype=np.int8)
    start = BOTH if people == 2 else FIRST
    refuse(states[:1] != start, message=f"not everyone is alive. The first year's state must be {start}.")
    refuse(
        np.vstack([np.zeros(len(rows), bool), ~_LEGAL_MOVE[states[:-1], states[1:]]]),
        message="the state cannot follow the year before's: the dead do not come back to life, and the last "
        "death is followed by one 4 and then 0s.",
    )
    if is_alive(states[-1]).any():
        warn("In given.state someone is alive in the last year, so that scenario's bequest counts as 0.")
    return states


def _read_numbers(name: str, first_year: int, rows: range, values: Any) -> Floats:
    numbers = np.ascontiguousarray(values, dtype=float)
    refuse = partial(_refuse, name=name, rows=rows, first_year=first_year)
    refuse(~np.isfinite(numbers), message="the value is NaN or infinite. Fill every year.")
    if name == "deflator":
        refuse(numbers < 0, message="the deflator is negative. It is a price.")
        return numbers
    too_low = numbers < -1 if name == "returns" else numbers <= -1
    refuse(too_low, message="the value is a fall of more than everything. Rates are fractions: 4% is 0.04.")
    if np.any(numbers.mean(axis=(-1, -2)) > 0.9):
        warn(f"given.{name} averages over 90% a year. Rates are fractions: 4% is 0.04, not 4 or 1.04.")
    return numbers


def _read_risky_returns(riskfree: float, first_year: int, rows: range, values: Any) -> Floats:
    risky = _read_numbers("returns", first_year, rows, values)
    return np.concatenate([risky, np.full((1, *risky.shape[1:]), riskfree)])
