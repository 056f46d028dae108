"""Assemble the dask graph of a study into one Dataset."""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from scenmat.client import Client
from scenmat.core.chunks import Lazy, chunk_rows, matrix_per_chunk, per_chunk
from scenmat.core.sizes import chunk_sizes
from scenmat.engine.draws import Draws, price_level
from scenmat.engine.given import Given
from scenmat.engine.payments import Payer
from scenmat.engine.plans import Source
from scenmat.engine.variables import FLOWS, VARIABLES, exact_variables, labelled
from scenmat.market import Market


def simulate(
    client: Client,
    market: Market,
    plans: Mapping[str, Sequence[Source]],
    scenarios: int,
    seed: int,
    *,
    given: xr.Dataset | None = None,
    chunk_size: int | None = None,
    by_source: bool = False,
) -> xr.Dataset:
    """The lazy result. Each matrix of each chunk is a task of its own, so only what is read gets drawn."""
    of_lives, of_market = exact_variables(client, market)
    exact = of_lives.merge(of_market)
    years = exact.sizes["year"]
    supplied = None if given is None else Given(given, exact, market)
    sizes = chunk_sizes(supplied.scenarios if supplied else scenarios, years, chunk_size)
    rows = chunk_rows(sizes)

    draws = Draws(client.lives(), market, seed)
    numbers = supplied.scenario_numbers(sizes) if supplied else rows
    matrices = _scenario_matrices(draws, numbers, supplied.lazy_matrices(sizes) if supplied else {})
    coords: dict[str, Any] = {"scenario": pd.RangeIndex(sum(sizes)), "plan": list(plans)}
    if given is not None and "scenario" in given.indexes:
        coords["scenario"] = given.indexes["scenario"]
    if given is not None and "returns" in given:
        if "start_year" in given.coords:
            coords["start_year"] = labelled("start_year", given["start_year"].data)
    elif market.start_years is not None:
        starts = matrix_per_chunk("start", draws.start_year, (), int, numbers)
        coords["start_year"] = labelled("start_year", starts)

    paid = {}
    for plan, sources in plans.items():
        payer = Payer(sources, of_lives, of_market, by_source)
        paid[plan] = per_chunk("pay", payer, rows, *(matrices[name] for name in ["state", *payer.reads]))

    def flow(plan: str, key: str | int) -> Lazy:
        return matrix_per_chunk("flow", itemgetter(key), (years,), float, paid[plan])

    matrices |= {name: da.stack([flow(plan, name) for plan in plans]) for name in FLOWS}
    if by_source:
        listed = [(plan, i, source.name) for plan in plans for i, source in enumerate(plans[plan])]
        matrices["source_income"] = da.stack([flow(plan, i) for plan, i, _ in listed])
        coords["source"] = [f"{plan}: {name}" for plan, _, name in listed]
        coords["source_plan"] = ("source", [plan for plan, _, _ in listed])
        coords["source_name"] = ("source", [name for _, _, name in listed])

    variables = {name: labelled(name, matrices[name]) for name in VARIABLES if name in matrices}
    return xr.Dataset(variables, coords).merge(exact.copy(deep=True))


def _scenario_matrices(draws: Draws, rows: Lazy, given: dict[str, Lazy]) -> dict[str, Lazy]:
    years, assets = draws.lives.years, len(draws.market.risky_assets) + 1
    matrices = {
        "state": matrix_per_chunk("state", draws.state, (years,), np.int8, rows),
        "returns": matrix_per_chunk("returns", draws.returns, (assets, years), float, rows),
        "inflation": matrix_per_chunk("inflation", draws.inflation, (years,), float, rows),
    } | given
    matrices["price_level"] = matrix_per_chunk("prices", price_level, (years,), float, matrices["inflation"])
    if draws.market.has_deflator and "returns" not in given:
        matrices["deflator"] = matrix_per_chunk(
            "deflator", draws.deflator, (years,), float, matrices["returns"]
        )
    return matrices
