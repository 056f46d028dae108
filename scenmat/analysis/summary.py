"""The table that compares plans."""

from typing import Any

import pandas as pd
import xarray as xr

from scenmat.analysis.answers import answer
from scenmat.analysis.bequests import risk_and_reward
from scenmat.analysis.distributions import quantiles
from scenmat.analysis.history import by_start_year
from scenmat.analysis.query import Analysis, Query, plans_of, together
from scenmat.analysis.ruin import depletion, ruin
from scenmat.analysis.tallies import Moments
from scenmat.analysis.utility import certainty_equivalent

_PERCENTILES = (5, 50, 95)


@Analysis
def summarize(
    result: xr.Dataset, *, risk_aversion: float | None = None, discount_rate: float = 0.0
) -> Query[pd.DataFrame]:
    """One row a plan, in real money, from one pass over the scenarios.

    `first_year_income`; `income_p5`, `income_p50` and `income_p95`, over all years in which someone is alive;
    the chances of `ruin` and `depletion`; `mean_bequest`; and, given a `risk_aversion`, the
    `certainty_equivalent`. Standard errors follow. A replay of history has `worst_start_year` instead.
    """
    plans = plans_of(result)
    queries: dict[str, Query[Any]] = {
        "first": Query(
            result,
            {"income"},
            lambda chunk: Moments.of(chunk["income"][0], chunk.among()[0]),
            lambda by_plan: answer(
                result, [moments.mean for moments in by_plan], "first income", "real money"
            ),
        ),
        "income": quantiles.query(result, levels=[p / 100 for p in _PERCENTILES], by_year=False),
        "ruin": ruin.query(result),
        "depletion": depletion.query(result),
        "mean_bequest": risk_and_reward.query(result),
    }
    if risk_aversion is not None:
        queries["certainty_equivalent"] = certainty_equivalent.query(
            result, risk_aversion=risk_aversion, discount_rate=discount_rate
        )
    if "start_year" in result.coords:
        queries["history"] = by_start_year.query(result)

    def tabulate(found: dict[str, Any]) -> pd.DataFrame:
        columns = {"first_year_income": found["first"]}
        errors: dict[str, xr.DataArray] = {}
        columns |= {f"income_p{p}": found["income"].isel(quantile=i) for i, p in enumerate(_PERCENTILES)}
        for name, variable, error in (
            ("ruin", "chance", "chance_standard_error"),
            ("depletion", "chance", "chance_standard_error"),
            ("mean_bequest", "reward", "reward_standard_error"),
            ("certainty_equivalent", "value", "standard_error"),
        ):
            if name in found:
                columns[name] = found[name][variable]
                errors |= {f"{name}_standard_error": found[name][error]} if error in found[name] else {}
        data = {name: values.to_numpy().ravel() for name, values in (columns | errors).items()}
        table = pd.DataFrame(data, pd.Index(plans, name="plan"))
        if "history" in found:
            table["worst_start_year"] = pd.array(
                found["history"].worst_start_year.to_numpy().ravel(), "Int64"
            )
        return table

    return together(queries).then(tabulate)
