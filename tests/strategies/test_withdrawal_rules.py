"""The fractional rules against formulas and published figures, and the smoothed ones on worked paths."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scenmat as sm
from tests.strategies.examples import example
from tests.support import BOB, SMITHS, SUE, WIDOW, on_path, study_of


def shares(kind, age, years, **fields):
    """The share of the balance withdrawn at each age. Fast growth keeps the balance well above 0."""
    states = [1] * years + [4]
    result = on_path(example(kind, **fields), states=states, people=[SUE.replace(age=age)], returns=0.5)
    return (result.income / result.wealth).values[:-1]


def test_required_minimum_follows_the_irs_table():
    table = """27.4 26.5 25.5 24.6 23.7 22.9 22.0 21.1 20.2 19.4 18.5 17.7 16.8 16.0 15.2 14.4 13.7 12.9 12.2
    11.5 10.8 10.1 9.5 8.9 8.4 7.8 7.3 6.8 6.4 6.0 5.6 5.2 4.9 4.6 4.3 4.1 3.9 3.7 3.5 3.4 3.3 3.1 3.0 2.9 2.8
    2.7 2.5 2.3 2.0"""
    assert_allclose(1 / shares("required_minimum", 70, 53), [29.4, 28.4, *map(float, table.split()), 2, 2])


@pytest.mark.parametrize(("owner", "divisors"), [(None, [34.4, 31.4]), ("Bob", [32.4, 31.4])])
def test_whose_age_counts(owner, divisors):
    result = on_path(example("required_minimum", owner=owner), states=[3, 1, 4])
    assert_allclose((result.wealth / result.income)[:2], divisors)


def test_required_minimum_goes_by_the_real_age():
    assert shares("required_minimum", 72, 1) == pytest.approx(1 / 27.4)
    client = WIDOW.replace(people=[SUE.replace(age=72, age_adjustment=8)])
    income = study_of(example("required_minimum"), client=client, scenarios=1).run().income
    assert income[0, 0, 0] == pytest.approx(1e6 / 27.4)


def test_amortized_gives_the_bogleheads_table():
    percentages = 100 * shares("amortized", 65, 35, expected_return=0.0376)
    assert_allclose(
        percentages[[0, 5, 10, 15, 20, 25, 30, 34]], [5, 5.4, 6, 6.9, 8.5, 11.7, 21.5, 100], atol=0.05
    )


def test_amortized_at_the_riskless_rate_is_level_and_then_empty():
    result = on_path(example("amortized", last_age=67, fee=0), states=[1, 1, 1, 1, 4], returns=0.01)
    assert_allclose(result.income, [100 / (1 + 1 / 1.01 + 1 / 1.01**2)] * 3 + [0, 0], atol=1e-12)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [({}, [25, 25, 25, 25]), ({"last_age": 66}, [50, 50, 0, 0]), ({"last_age": 60}, [100, 0, 0, 0])],
)
@pytest.mark.filterwarnings("ignore:The last_age")
def test_one_over_t(fields, expected):
    assert_allclose(
        on_path(example("one_over_t", fee=0, **fields), states=[1] * 4 + [4]).income[:4], expected
    )


def test_life_expectancy_is_joint_for_two_and_the_survivors_own_for_one():
    result = study_of(example("one_over_life_expectancy"), scenarios=200).run().compute().isel(plan=0)
    bob, sue = (result.life_expectancy.sel(person=person.name) for person in (BOB, SUE))
    for state, expectancy in {1: bob, 2: sue, 3: result.joint_life_expectancy}.items():
        here = (result.state == state).values
        assert_allclose(result.income.values[here], (result.wealth / expectancy.clip(min=1)).values[here])


def test_proportional_spending_repeats_its_last_fraction():
    rule = example("proportional_spending", fractions=[0.1, 0.5], after_years=1, fee=0)
    assert_allclose(on_path(rule, states=[1, 1, 1, 1, 4]).income, [0, 10, 45, 22.5, 22.5])


@pytest.mark.parametrize("kind", ["fixed_percentage", "one_over_t", "one_over_life_expectancy"])
def test_simulated_means_match_the_closed_form(kind):
    client = WIDOW.replace(mortality=sm.Gompertz(modal_age=89, dispersion=9, last_age=105))
    survival = np.exp(-np.exp((65 - 89) / 9) * np.expm1(np.arange(41) / 9))
    expectancy = np.cumsum(survival[::-1])[::-1] / survival - 0.5
    fractions = {
        "fixed_percentage": np.full(41, 0.04),
        "one_over_t": 1 / np.arange(41, 0, -1),
        "one_over_life_expectancy": np.minimum(1, 1 / expectancy),
    }[kind]
    t, left = np.arange(41), 1e6 * np.cumprod([1, *(1 - fractions[:-1])])
    mean = fractions * left * 1.0525**t
    spread = fractions * left * np.sqrt((1.0525**2 + 0.125**2) ** t - 1.0525 ** (2 * t))

    result = (
        study_of(example(kind, fee=0), client=client, scenarios=20_000).run()[["income", "state"]].compute()
    )
    alive = sm.is_alive(result.state.values[:, :41])
    sampled = (result.income.values[0, :, :41] * alive).sum(axis=0) / alive.sum(axis=0)
    assert np.all(np.abs(sampled - mean) <= 4 * spread / np.sqrt(alive.sum(axis=0)) + 1e-6)


def assert_withdrawals(kind, steps, inflation=0.0, age=65, **fields):
    """Steer the account through the given (balance, withdrawal) steps, which start from 100."""
    balances, withdrawals = np.transpose(steps)
    returns = [*(balances[1:] / (balances - withdrawals)[:-1] - 1), 0, 0]
    result = on_path(
        example(kind, fee=0, **fields),
        states=[1] * len(steps) + [4],
        returns=returns,
        inflation=np.pad(np.broadcast_to(inflation, len(steps) - 1), (0, 2)),
        people=[SUE.replace(age=age)],
    )
    assert_allclose(result.income[:-1], withdrawals)
    assert_allclose(result.wealth[:-1], balances)


def test_vanguards_limits_move_with_last_years_withdrawal():
    steps = [(100, 4), (150, 4.2), (150, 4.41), (110, 4.4), (50, 4.29), (50, 4.18275)]
    assert_withdrawals("floor_and_ceiling", steps)


def test_bengens_limits_stay_with_the_first():
    steps = [(100, 4), (150, 5), (160, 5), (110, 4.4), (50, 3.6), (40, 3.6)]
    assert_withdrawals("floor_and_ceiling", steps, reference="first")


def test_limits_of_ones_own():
    assert_withdrawals("floor_and_ceiling", [(100, 5), (140, 6), (20, 1)], rate=0.05, floor=0, ceiling=1.2)


def test_endowment():
    assert_withdrawals("endowment", [(100, 5.25), (120, 4.2 + 1.26), (60, 0.8 * 5.46 + 0.63)])


def test_ratchet():
    raised_at_once, waiting, raised_again, never_cut = (151, 4.4), (160, 4.4), (160, 4.84), (50, 4.84)
    steps = [(100, 4), raised_at_once, waiting, waiting, raised_again, never_cut, never_cut, (149, 4.84)]
    assert_withdrawals("ratchet", [*steps, (151, 5.324)])


def test_ratchet_options():
    steps = [(100, 5), (121, 6), (121, 7.2), (119, 7.2)]
    assert_withdrawals("ratchet", steps, rate=0.05, threshold=1.2, rise=0.2, wait_years=1)


@pytest.mark.parametrize(
    ("balance", "inflation", "withdrawal", "fields"),
    [
        pytest.param(100, 0.04, 5, {}, id="on track"),
        pytest.param(93, 0.04, 5, {}, id="a real loss that is a nominal gain"),
        pytest.param(90, 0.04, 5 / 1.04, {}, id="frozen"),
        pytest.param(90, -0.04, 5, {}, id="a fall in prices is not forgone"),
        pytest.param(101, -0.1, 5, {}, id="a nominal loss below the first rate"),
        pytest.param(82, 0.04, 5 / 1.04, {}, id="the freeze comes first and averts the cut"),
        pytest.param(70, 0.04, 4.5 / 1.04, {}, id="frozen and cut"),
        pytest.param(70, 0, 4.5, {"age": 82}, id="cut with 16 years left"),
        pytest.param(70, 0, 5, {"age": 83}, id="no cut with 15 years left"),
        pytest.param(70, 0, 5, {"last_age": 90, "final_years": 24}, id="a horizon of one's own"),
        pytest.param(124, 0, 5, {}, id="inside the lower guardrail"),
        pytest.param(126, 0, 5.5, {"age": 95}, id="raised at any age"),
        pytest.param(100, 0.1, 5 * 1.06 / 1.1, {"inflation_cap": 0.06}, id="capped"),
        pytest.param(100, 0.04, 5, {"inflation_cap": 0.06}, id="under the cap"),
        pytest.param(90, 0, 4, {"band": 0.1, "cut": 0.2}, id="a cut of one's own"),
        pytest.param(112, 0, 6.5, {"band": 0.1, "rise": 0.3}, id="a rise of one's own"),
    ],
)
def test_guardrails(balance, inflation, withdrawal, fields):
    assert_withdrawals("guardrails", [(100, 5), (balance, withdrawal)], inflation, **fields)


def test_guardrails_never_make_up_a_freeze_and_freeze_only_above_the_first_rate():
    steps = [(100, 5), (60, 4.5 / 1.25), (110, 3.96), (80, 3.96)]
    assert_withdrawals("guardrails", steps, inflation=[0.25, 0.1, 0.1])


@pytest.mark.parametrize("kind", ["floor_and_ceiling", "endowment", "ratchet", "guardrails"])
def test_a_late_start_and_a_total_loss(kind):
    rule = example(kind, rate=0.05, after_years=1, fee=0)
    result = on_path(rule, states=[3, 3, 3, 4], returns=[1, -1, 0, 0], people=SMITHS.people)
    assert_allclose(result.income, [0, 10, 0, 0])
    assert 0 < result.unpaid[2] <= 10
