"""Sharpe's own results, on his scenarios."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scenmat as sm

DATA = Path(__file__).parents[1] / "data" / "sharpe"
STUDY = json.loads((DATA / "study.json").read_text())
DRAWS = pd.read_parquet(DATA / "draws.parquet").set_index(["scenario", "year"]).to_xarray()
FLOWS = pd.read_parquet(DATA / "flows.parquet").set_index(["plan", "scenario", "year"]).to_xarray()


@pytest.mark.filterwarnings("ignore:.*unassigned")
@pytest.mark.parametrize("plan", STUDY["plans"])
def test_incomes_and_fees(plan):
    study = sm.Study.from_dict(STUDY | {"plans": {plan: STUDY["plans"][plan]}})
    result = study.run(given=DRAWS.rename(market_return="returns")).sel(plan=plan)
    for flow in ("income", "fees"):
        np.testing.assert_allclose(result[flow], FLOWS[flow].sel(plan=plan), rtol=1e-9, atol=1e-9)


def test_exact_chances():
    expected = pd.read_csv(DATA / "state_probability.csv", index_col="year")
    chances = sm.Client(**STUDY["client"]).lives().state_probability
    np.testing.assert_allclose(chances[1:].T, expected, rtol=1e-9, atol=1e-15)
    np.testing.assert_allclose(chances.sum(axis=0), 1, rtol=1e-14)


def test_deflator():
    deflator = sm.LognormalMarket().deflator(DRAWS.market_return.to_numpy().T[None])
    np.testing.assert_allclose(deflator.T, DRAWS.deflator, rtol=1e-9)
