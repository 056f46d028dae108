"""Pay one plan on one chunk of scenarios, holding each strategy to the contract."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from scenmat.client.states import NOBODY
from scenmat.core.arrays import Bools, Floats, States, read_only
from scenmat.core.buffers import new_matrix
from scenmat.core.errors import InputError, StrategyError
from scenmat.engine.plans import Source
from scenmat.engine.variables import FLOWS, MATRIX, labelled
from scenmat.strategy.base import MARKET_MATRICES, CashFlows
from scenmat.strategy.tables import by_year
from scenmat.strategy.withdrawal import WithdrawalRule


@dataclass(frozen=True)
class Payer:
    """Pays a plan's strategies in turn. Matrices come and go with scenarios last."""

    sources: Sequence[Source]
    client: xr.Dataset
    market: xr.Dataset
    by_source: bool = False

    @property
    def reads(self) -> list[str]:
        return [name for name in MARKET_MATRICES if any(name in source.reads for source in self.sources)]

    def __call__(self, rows: range, state: States, *matrices: Floats) -> dict[str | int, Floats]:
        """The plan's flows by name and, if asked for, each source's income by its position."""
        client = _for_chunk(self.client, rows)
        market = _for_chunk(self.market, rows)(**dict(zip(self.reads, matrices, strict=True)))
        nobody = state == NOBODY
        zero = np.broadcast_to(0.0, state.shape)
        totals: dict[str | int, Floats] = {}
        gap = zero

        for position, source in enumerate(self.sources):
            earlier = totals.get("income", zero)
            flows = _flows_of(source, client(state=state, income=earlier), market.copy(), nobody)
            if source.strategy.fills_gap:
                # Of several top-ups drawn in turn, only what the last one to have started leaves is unpaid.
                waiting = np.arange(len(state))[:, None] < getattr(source.strategy, "after_years", 0)
                left = flows.pop("unpaid", zero)
                gap = left if gap is zero else np.where(waiting, gap, left)
            if self.by_source:
                totals[position] = flows["income"]
            for name, values in flows.items():
                totals[name] = (
                    np.add(totals[name], values, out=new_matrix(state.shape)) if name in totals else values
                )

        if gap is not zero:
            totals["unpaid"] = totals["unpaid"] + gap if "unpaid" in totals else gap
        return dict.fromkeys(FLOWS, zero) | totals


def _for_chunk(exact: xr.Dataset, rows: range) -> Callable[..., xr.Dataset]:
    """A function that adds matrices to the exact variables, read-only because other plans share them."""
    coords = exact.coords.assign(scenario=pd.RangeIndex(rows.start, rows.stop))
    known = {name: exact.variables[name] for name in exact.data_vars}

    def with_matrices(**matrices: Any) -> xr.Dataset:
        shown = {name: labelled(name, read_only(x).swapaxes(-1, -2)) for name, x in matrices.items()}
        return xr.Dataset({**known, **shown}, coords)

    return with_matrices


def _flows_of(source: Source, client: xr.Dataset, market: xr.Dataset, nobody: Bools) -> dict[str, Floats]:
    try:
        paid = source.strategy.pay(client, market)
        flows = vars(paid) if isinstance(paid, CashFlows) else {"income": paid}
        if type(source.strategy).pay is WithdrawalRule.pay:  # The shared loop has checked as it went.
            return {name: by_year(values) for name, values in flows.items()}
        return {
            name: _checked(name, values, client, nobody)
            for name, values in flows.items()
            if values is not None or name == "income"
        }
    except InputError as error:
        raise StrategyError(f"the strategy {source.name!r} is at fault: {error}", source.place) from error
    except MemoryError:
        raise
    except Exception as error:
        message = f"the strategy {source.name!r} failed with {type(error).__name__}: {error}"
        raise StrategyError(message + _hint(error, market), source.place) from error


def _hint(error: Exception, market: xr.Dataset) -> str:
    if "read-only" in str(error):
        return ". A strategy must leave its inputs unchanged: work on a copy."
    if isinstance(error, AttributeError) and "attribute '_" in str(error):
        return ". What `prepare` stores is not in a .replace() of it: call `prepare` on the copy."
    for name in MARKET_MATRICES:
        if name not in market and f"'{name}'" in str(error):
            return f". Add {name!r} to its `reads`."
    return ""


def _checked(name: str, paid: Any, client: xr.Dataset, nobody: Bools) -> Floats:
    values = _laid_out(name, paid, client)
    with np.errstate(invalid="ignore", over="ignore"):
        finite = np.isfinite(values.sum())
    matrix = np.broadcast_to(values, nobody.shape)
    if not finite:
        where = _first(~np.isfinite(matrix), client)
        raise InputError(f"its {name} is NaN or infinite {where}. Every value must be finite.")
    if name in ("income", "fees") and (stray := (values != 0) & nobody).any():
        raise InputError(
            f"it pays {name} in state 0, when nobody is left, {_first(stray, client)}. "
            "Multiply by sm.is_alive(client.state), and pay any bequest in state 4."
        )
    return matrix


def _laid_out(name: str, paid: Any, client: xr.Dataset) -> Floats:
    """What a strategy returned, as floats that broadcast to (year, scenario)."""
    sizes = {dim: client.sizes[dim] for dim in MATRIX}
    if isinstance(paid, np.ndarray | int | float) and np.ndim(paid) <= len(MATRIX):
        paid = xr.DataArray(paid, dims=MATRIX[len(MATRIX) - np.ndim(paid) :])
    if not isinstance(paid, xr.DataArray):
        raise InputError(f"its {name} is a {type(paid).__name__}. Return a DataArray or sm.CashFlows.")
    if any(sizes.get(str(dim)) != size for dim, size in paid.sizes.items()):
        raise InputError(f"its {name} has the shape {dict(paid.sizes)}. It must broadcast to {sizes}.")
    for dim, labels in paid.indexes.items():
        if not labels.equals(client.indexes[dim]):
            raise InputError(f"its {name} has other {dim} labels than the client's. Keep those.")
    values = paid.variable.transpose("year", "scenario", missing_dims="ignore").to_numpy()
    shape = paid.sizes.get("year", 1), paid.sizes.get("scenario", 1)
    return np.ascontiguousarray(values, dtype=np.float64).reshape(shape)


def _first(found: Bools, client: xr.Dataset) -> str:
    t, row = divmod(int(found.argmax()), found.shape[1])
    return f"first in {client.indexes['year'][t]} of scenario {client.indexes['scenario'][row]}"
