import json
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import scenmat as sm
from scenmat.market import BootstrapMarket, HistoricalMarket

FIGURES = {"year": [2021, 2022, 2023], "shares": [0.21, -0.1, 0.05], "inflation": [0.1, 0.125, 0.05]}
REAL = [0.1, -0.2, 0]
FRAME = pd.DataFrame(FIGURES).set_index("year")
CASE = """
[client]
year = 2026
budget = 100
people = [{name = "Ann", sex = "female", age = 65}]
[market]
kind = "historical"
horizon_years = 3
history = {path = "returns.csv", columns = {shares = "Equity", inflation = "CPI"}, unit = "percent"}
[[plans.rule]]
kind = "constant_spending"
"""


def rates_of(history, years=3):
    """Each asset's real returns, then inflation, from the first year on."""
    market, block = HistoricalMarket(history=history, horizon_years=1), sm.Block(0, 0, years)
    return np.vstack([market.draw_returns(block)[..., 0], market.draw_inflation(block)[:, 0]])


def test_the_built_in_history_is_damodarans_to_a_hundredth_of_a_percent(user_files):
    workbook = CalamineWorkbook.from_path(user_files / "damodaran_histretSP_2025.xls")
    header, *rows = workbook.get_sheet_by_name("Returns by year").to_python()[19:118]
    headings = ["S&P 500 (includes dividends)", "US T. Bond (10-year)", "3-month T.Bill", "Inflation Rate"]
    assert [row[0] for row in rows] == list(range(1928, 2026))
    assert HistoricalMarket().risky_assets == ("stocks", "bonds", "bills")
    *real, inflation = rates_of("us", years=98)
    nominal = [(1 + returns) * (1 + inflation) - 1 for returns in real]
    published = [[row[header.index(heading)] for row in rows] for heading in headings]
    np.testing.assert_allclose([*nominal, inflation], published, rtol=0, atol=0.00005 + 1e-12)


def test_his_workbook_serves_as_a_users_history(user_files):
    columns = {"stocks": "S&P 500 (includes dividends)", "inflation": "Inflation Rate"}
    path = user_files / "damodaran_histretSP_2025.xls"
    stocks, _ = rates_of({"path": path, "sheet": "Returns by year", "columns": columns}, years=2)
    np.testing.assert_allclose(stocks, [0.45493157903462444, -0.08831102325510076])  # His own real returns.


@pytest.mark.parametrize(
    "history",
    [
        {"figures": FIGURES},
        FRAME,
        FRAME.rename(columns=str.title),
        FRAME.reset_index(),
        FRAME.to_xarray(),
        FRAME[::-1].to_xarray(),
    ],
)
def test_nominal_returns_become_real_and_round_trip_through_json(history):
    np.testing.assert_allclose(rates_of(history), [REAL, FIGURES["inflation"]], atol=1e-15)
    market = BootstrapMarket(history=history)
    assert BootstrapMarket(**json.loads(json.dumps(market.to_dict()))) == market


def test_a_case_names_a_file_beside_it(tmp_path):
    (tmp_path / "returns.csv").write_text("Year,Equity,CPI\n2021,21,10\n2022,-10,12.5\n2023,5,5\n")
    (tmp_path / "case.toml").write_text(CASE)
    study = sm.Study.from_file(tmp_path / "case.toml")
    np.testing.assert_allclose(rates_of(study.market.history)[0], REAL, atol=1e-15)
    assert sm.Study.from_dict(json.loads(json.dumps(study.to_dict()))) == study


def test_a_bare_path_and_the_dataset_read_from_it_agree(tmp_path):
    path = tmp_path / "returns.csv"
    FRAME.map("{:.1%}".format).to_csv(path)
    for history in (
        path,
        str(path),
        {"path": path, "columns": ["shares", "inflation"]},
        sm.read_returns(path),
    ):
        np.testing.assert_allclose(rates_of(history)[0], REAL, atol=1e-15)
    with pytest.raises(FileNotFoundError):
        HistoricalMarket(history=tmp_path / "absent.csv")


@pytest.mark.parametrize("market", [BootstrapMarket, partial(HistoricalMarket, horizon_years=1)])
@pytest.mark.parametrize("heading", ["Mkt-RF", "mktrf", "Rm - Rf", "Excess return", "Equity premium"])
def test_an_excess_return_is_not_taken_as_a_total_one_in_silence(tmp_path, market, heading):
    path = tmp_path / "factors.csv"
    path.write_text(f"year,{heading},RF,inflation\n2021,20%,1%,3%\n2022,-15%,2%,8%\n")
    columns = {"stocks": heading, "bills": "RF", "inflation": "inflation"}
    read = sm.read_returns(path, columns=columns)
    for history in path, {"path": path, "columns": columns}, read, FRAME.rename(columns={"shares": heading}):
        with pytest.warns(sm.ScenmatWarning, match=f"'{heading}' seems to be an excess return") as caught:
            market(history=history)
        assert len(caught) == 1
    assert market(history=read.assign(stocks=read.stocks + read.bills)).risky_assets == ("stocks", "bills")


def test_missing_inflation_is_assumed_only_when_asked():
    figures = FRAME[["shares"]]
    with pytest.raises(sm.InputError, match=r"history: the history has no series named 'inflation'"):
        BootstrapMarket(history=figures)
    steady = {"figures": figures, "inflation": "5%"}
    np.testing.assert_allclose(
        rates_of(steady), [[1.21 / 1.05 - 1, 0.9 / 1.05 - 1, 0], [0.05] * 3], atol=1e-15
    )
    assert "5.00% a year is assumed" in BootstrapMarket(history=steady).notes(30)[-1]
    np.testing.assert_allclose(rates_of(steady | {"real": True})[0], FIGURES["shares"])


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ({"figures": FIGURES | {"year": [2021, 2022, 2024]}}, "no year 2023"),
        ({"figures": FIGURES | {"year": [2021, 2022, 2022]}}, "2022 twice"),
        ({"figures": FIGURES | {"year": [2021, 2021.5, 2022]}}, "calendar years"),
        ({"figures": FIGURES | {"shares": [0.1]}}, "1 figures for 3 years"),
        ({"figures": FIGURES | {"riskfree": [0, 0, 0]}}, "Rename"),
        ({"figures": FIGURES | {"inflation": [0, -1, 0]}}, "-1 in 2022"),
        ({"figures": FIGURES, "inflation": 0.02}, "inflation of its own"),
        ({"figures": FIGURES, "path": __file__}, "not both"),
        ({"columns": {"stocks": "Equity"}}, "history.path: missing"),
        ({"real": True}, "history.path: missing"),
        ({"file": "returns.csv"}, "unknown field"),
        (FRAME * 100, "-10 in 2022.*fractions"),
        (FRAME + 1, "105% in a typical year"),
        (FRAME.assign(shares=[0.1, np.nan, 0]), "no figure for 2022"),
        (FRAME.assign(shares="high"), "Give numbers"),
        (FRAME[["inflation"]], "only inflation"),
        (FRAME.rename_axis("date"), "one row for each `year`"),
        (FRAME[:0], "calendar years"),
        (FRAME["shares"], "one row for each `year`"),
        (1928, 'expected "us"'),
    ],
)
def test_a_faulty_history_is_refused(history, message):
    with pytest.raises(sm.InputError, match=message):
        BootstrapMarket(history=history)


def test_the_built_in_history_loads_without_pandas_or_xarray():
    script = (
        "import sys; from scenmat.market import HistoricalMarket; HistoricalMarket(); "
        "sys.exit('pandas' in sys.modules or 'xarray' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
