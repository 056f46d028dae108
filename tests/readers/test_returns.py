import numpy as np
import pytest

import scenmat as sm
from scenmat.readers import read_returns
from tests.readers.dialects import write_workbook


def months(cells, count, form="{year}-{month:02}"):
    """Rows from January 2000; `cells` makes the rest of a row from its number."""
    return " / ".join(
        f"{form.format(year=2000 + i // 12, month=i % 12 + 1)},{cells(i)}" for i in range(count)
    )


@pytest.mark.parametrize(
    ("text", "select"),
    [
        ("year,stocks / 2007,0.05 / 2008,-0.37 / Average,-0.16 / 2007-2008,-0.16", {}),
        ("year,stocks (%) / 2007,5 / 2008,-37", {"columns": {"stocks": "stocks (%)"}}),
        ("year,stocks / ,% / 2007,5 / 2008,37-", {}),
        ("year,stocks / 2007,1.05 / 2008,0.63", {"unit": "gross"}),
        ("year,stocks / 2006,-99.99 / 2007,5 / 2008,−37", {"unit": "percent"}),
        (",year,stocks / 0,2007,0.05 / 1,2008,-0.37", {}),
        ("2007,0.05 / 2008,-0.37", {"columns": {"stocks": "column B"}}),
        (",Nominal,Real / year,S,S / 2007,5%,1% / 2008,-37%,1%", {"columns": {"stocks": "Nominal"}}),
        ("A / year,stocks / 2007,1% / 2008,1% / B / year,stocks / 2007,5% / 2008,-37%", {"table": "B"}),
    ],
)
def test_layouts(file, text, select):
    returns = read_returns(file(text), **select)
    assert list(returns) == ["stocks"]
    assert returns.stocks.to_series().to_dict() == {2007: 0.05, 2008: -0.37}


@pytest.mark.parametrize(
    ("text", "select", "message"),
    [
        ("year,s / 2007,5% / 2009,6%", {}, "no figure for year 2008"),
        ("year,s / 2007,5% / 2007,6%", {}, "2007 appears twice"),
        ("year,s / 2007,5% / 2008,6% / 2009 YTD,1%", {}, "'2009 YTD' is not a single year"),
        ("year,s / 2007,5.5 / 2008,12.1", {}, "Give unit"),
        ("year,s / 2007,1.05 / 2008,0.63", {}, "Give unit"),
        ("year,s,bills / 2009,26,0.15 / 2010,-4,0.14", {"columns": ["bills"]}, "Give unit"),
        ("year,s,inflation / 2007,5.5%,0.3 / 2008,-37%,0.1", {}, "Give unit"),
        ("year,s / 2007,1468 / 2008,903", {}, "prices or values"),
        ("year,s / 2007,5 / 2008,-37", {"unit": "fraction"}, "more than everything"),
        ("year,s,t / 2007,5%,1.5* / 2008,6%,1.6*", {}, "not a number"),
        ("year,s,s / 2007,5%,1% / 2008,6%,1%", {}, "'column B', 'column C'"),
        ("year,stocks / 2007,5%", {"columns": {"s": "stock"}}, "Did you mean 'stocks'"),
        ("year,s / 2007,5%", {"columns": {}}, "columns gives each series a name"),
        ("date,s / 2007-03-31,1% / 2007-06-30,1%", {}, "no figure for 2007-04"),
        ("date,s / 2007-03-13,1% / 2007-03-14,1%", {}, "one row a month"),
        ("date,s / 2007-03,0.1%", {}, "no whole calendar year"),
        ("date,s / 39448,1% / 39479,1%", {}, "not as 39448"),
        ("year,price,dividend / 2007,100,3 / 2008,90,3", {}, "only by month"),
        ("date,price,dividend / " + months(lambda i: "100,0.25", 13), {}, "not a yearly amount"),
    ],
)
def test_refusals(file, text, select, message):
    with pytest.raises(sm.InputError, match=message):
        read_returns(file(text), **select)


def test_a_sheet_that_may_only_show_percentages_is_refused(tmp_path):
    path = write_workbook(tmp_path / "book.xlsx", Data=[["year", "Return (%)"], [2007, 0.05], [2008, -0.37]])
    with pytest.raises(sm.InputError, match="Give unit"):
        read_returns(path)


@pytest.mark.parametrize(
    ("header", "form"), [("date", "{year}.{month:02}"), ("year,month", "{year},{month}")]
)
def test_months_compound_and_a_part_year_is_dropped(file, header, form):
    with pytest.warns(sm.ScenmatWarning, match="dropped 2001"):
        returns = read_returns(file(f"{header},s / " + months(lambda i: "0.5%", 15, form)))
    assert returns.s.to_series().to_dict() == {2000: pytest.approx(1.005**12 - 1)}


def test_yearly_rows_win(file):
    text = f",s / {months(lambda i: '0.5%', 24)} /  / Annual / ,s / 2001,7%"
    np.testing.assert_allclose(read_returns(file(text)).s, [1.005**12 - 1, 0.07])


def test_levels_reinvest_a_twelfth_of_the_dividend(file):
    rows = months(lambda i: f"{100 * 1.01**i},{6 * 1.01**i},{50 * 1.002**i},1", 13)
    returns = read_returns(file(f"Date,Price,Dividend,CPI,Real Price / {rows}"))
    np.testing.assert_allclose([returns.stocks, returns.inflation], [[1.015**12 - 1], [1.002**12 - 1]])


def test_levels_at_month_ends_run_from_december(file):
    rows = months(lambda i: f"{100 if i < 12 else 110},4.4", 24, "{year}-{month:02}-28")
    with pytest.warns(sm.ScenmatWarning, match="dropped 2000"):
        returns = read_returns(file(f"Date,Price,Dividend / {rows}"))
    assert returns.stocks.sel(year=2001) == pytest.approx((110 + 4.4 / 12) / 100 * (1 + 0.04 / 12) ** 11 - 1)


@pytest.mark.parametrize(
    ("text", "select", "message"),
    [
        ("year,a,b / 2007,1%, / 2008,1%,2%", {}, "kept only 2008 to 2008.*'b'"),
        ("year,Real return,inflation / 2007,1%,2% / 2008,1%,2%", {}, "net of inflation already"),
        ("date,inflation / " + months(lambda i: "3%", 12), {}, "like yearly rates"),
        ("year,a / 2007,105 / 2008,110", {"unit": "percent"}, "typically moves"),
    ],
)
def test_doubtful_figures_get_a_warning(file, text, select, message):
    with pytest.warns(sm.ScenmatWarning, match=message):
        read_returns(file(text), **select)
