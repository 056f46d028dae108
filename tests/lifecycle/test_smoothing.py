import numpy as np
import pytest

import scenmat as sm
from scenmat import lifecycle
from tests.actuarial.examples import check, inputs, matching
from tests.lifecycle.perturbation import Problem

CAREER = {
    "age": 35,
    "retirement_age": 65,
    "death_age": 95,
    "wealth": 100_000,
    "wage": 50_000,
    "wage_growth": 0.06,
    "subsistence": 20_000,
    "subsistence_growth": 0.02,
    "rate": 0.05,
}


def test_balance_sheet_examples():
    job = {"wage": 50_000, "retirement_age": 65, "rate": 0.05}
    check("chm_H", lifecycle.human_capital(**job, age=35, wage_growth=0.06))
    check("chm_H_g_eq_v", lifecycle.human_capital(**job, age=35, wage_growth=0.05))
    check("chm_H_student", lifecycle.human_capital(**job, age=20, start_age=25, wage_growth=0.02))
    assert lifecycle.human_capital(**job, age=[65, 120]).tolist() == [0, 0]
    check(
        "chm_iL",
        lifecycle.implicit_liability(
            age=35, subsistence=20_000, death_age=95, subsistence_growth=0.02, rate=0.05
        ),
    )
    check("chm_W", lifecycle.smoothed_consumption(**CAREER).net_worth)
    check(
        "chm_H_peak",
        lifecycle.human_capital_peak(start_age=25, retirement_age=65, wage_growth=0.06, rate=0.05),
    )


@pytest.mark.parametrize("growth", [-0.01, 0, 0.002, 0.05, 0.05 + 1e-13, 0.08])
@pytest.mark.parametrize("rate", [-0.02, 0, 0.05])
def test_the_peak_is_where_human_capital_is_greatest(growth, rate):
    job = {"start_age": 25, "retirement_age": 65, "wage_growth": growth, "rate": rate}
    ages = np.linspace(25, 65, 4001)
    highest = ages[lifecycle.human_capital(**job, age=ages, wage=1).argmax()]
    assert lifecycle.human_capital_peak(**job) == pytest.approx(highest, abs=0.01)


@matching("chm_c35", "chm_c36")
def test_consumption_examples(name):
    path = lifecycle.smoothed_consumption(**CAREER, consumption_growth=inputs(name)["k"])
    check(name, path.consumption(int(name[5:7]) - 35))


def test_without_interest_saving_is_the_retired_share_of_life():
    path = lifecycle.smoothed_consumption(age=25, wage=60, retirement_age=65, death_age=85, rate=0)
    assert path.saving([0, 50]) == pytest.approx([20, -40])
    assert path.wealth([0, 40, 60]) == pytest.approx([0, 800, 0])


@pytest.mark.parametrize("risk_aversion", [1, 3])
def test_smoothing_is_optimal_for_the_given_tastes(risk_aversion):
    def surplus(t):
        return np.where((t > 5) & (t < 30), 5e4 * np.exp(0.06 * (t - 5)), 0) - 2e4 * np.exp(0.02 * t)

    path = lifecycle.smoothed_consumption(
        **CAREER, start_age=40, discount_rate=0.03, risk_aversion=risk_aversion
    )
    problem = Problem(60, surplus, lambda t: 0.05, lambda t: 0.05, lambda t: np.exp(-0.03 * t), risk_aversion)
    paid_for = problem.consumption(path.wealth(problem.edges))
    np.testing.assert_allclose(path.consumption(problem.middles), paid_for, rtol=1e-5)
    np.testing.assert_allclose(path.saving(problem.middles), surplus(problem.middles) - paid_for, atol=1)
    assert path.wealth([0, 60]) == pytest.approx([100_000, 0])
    assert not problem.is_beaten(path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"subsistence": 90_000}, "fall short of subsistence"),
        ({"death_age": 60}, "death_age"),
        ({"discount_rate": 0.03}, "both discount_rate and risk_aversion"),
        ({"discount_rate": 0.03, "risk_aversion": 2, "consumption_growth": 0}, "either"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(sm.InputError, match=message):
        lifecycle.smoothed_consumption(**CAREER | changes)
