import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scenmat as sm
from scenmat import lifecycle
from tests.actuarial.examples import check, inputs, matching
from tests.lifecycle.perturbation import Problem

BASE = {
    "wage": 1,
    "wage_growth": 0.035,
    "pension": 0.25,
    "working_years": 35,
    "horizon": 60,
    "rate": 0.06,
    "borrowing_rate": 0.15,
    "discount_rate": 0.03,
    "risk_aversion": 3,
    "wealth": 0,
}
KINDS = {
    "w1": "debt saving",
    "w2": "debt saving",
    "w3": "zero saving",
    "w4": "zero saving",
    "w5": "zero debt saving",
    "w6": "saving",
    "w7": "saving",
}


def solve(**changes):
    return lifecycle.optimal_working_life(**BASE | changes)


def problem_for(changes):
    terms = BASE | changes

    def income(t):
        return np.where(t < terms["working_years"], np.exp(terms["wage_growth"] * t), terms["pension"])

    return Problem(
        terms["horizon"],
        income,
        lambda t: terms["rate"],
        None if terms["borrowing_rate"] is None else lambda t: terms["borrowing_rate"],
        lambda t: np.exp(-terms["discount_rate"] * t),
        terms["risk_aversion"],
    )


def assert_optimal(changes):
    path, problem = solve(**changes), problem_for(changes)
    problem.assert_optimal(path, changes.get("wealth", 0))
    np.testing.assert_allclose(path.income(problem.middles), problem.income(problem.middles))
    return " ".join(phase.kind for phase in path.phases)


@matching("chm_work_")
def test_examples(name):
    case = inputs(name)
    changes = {"pension": case["pension"], "rate": case["v"], "borrowing_rate": case["v_hat"]}
    path = solve(**changes)
    check(name, path.consumption(0) if name.endswith(("c0", "w6", "w7")) else path.switch_times)
    assert assert_optimal(changes) == KINDS[name.split("_")[2]]


@pytest.mark.parametrize(
    ("changes", "kinds"),
    [
        ({"wage_growth": 0.012}, "saving"),
        ({"wage_growth": 0, "pension": 20}, "saving debt"),
        ({"borrowing_rate": None, "pension": 4}, "zero saving"),
        ({"borrowing_rate": None, "pension": 4, "discount_rate": 0.08}, "zero"),
        ({"discount_rate": 0.08, "pension": 4, "borrowing_rate": 0.25}, "zero debt zero"),
        ({"discount_rate": 0.08, "pension": 2.5, "borrowing_rate": 0.25}, "zero saving zero"),
        ({"wealth": 0.2}, "saving zero saving"),
        ({"wealth": -0.01}, "debt zero saving"),
        ({"working_years": 60}, "zero"),
        ({"pension": 0, "risk_aversion": 1}, "saving"),
        ({"wage_growth": 0, "pension": 1, "discount_rate": 0.06}, "zero"),
        ({"wage_growth": 0.06, "borrowing_rate": 0.06, "discount_rate": 0, "risk_aversion": 1}, "saving"),
    ],
)
def test_beyond_the_four_textbook_cases(changes, kinds):
    assert assert_optimal(changes) == kinds


@given(
    rate=st.sampled_from([-0.02, 0, 0.03, 0.06]),
    spread=st.sampled_from([None, 0, 0.02, 0.1]),
    wage_growth=st.sampled_from([-0.01, 0, 0.03, 0.06]),
    pension=st.sampled_from([0, 0.5, 1, 4, 10]),
    discount_rate=st.sampled_from([0, 0.03, 0.1]),
    risk_aversion=st.sampled_from([1, 2, 5]),
    wealth=st.sampled_from([0, 3]),
)
def test_any_optimum_beats_its_feasible_neighbours(spread, **changes):
    assert_optimal(changes | {"borrowing_rate": None if spread is None else changes["rate"] + spread})


def test_the_neighbours_do_beat_a_path_that_is_slightly_wrong():
    assert problem_for({}).is_beaten(solve(discount_rate=0.035))


def test_one_rate_is_plain_smoothing():
    job = {"wage": 50_000, "wage_growth": 0.035, "wealth": 9_000}
    tastes = {"rate": 0.06, "discount_rate": 0.03, "risk_aversion": 3}
    smoothed = lifecycle.smoothed_consumption(age=30, retirement_age=65, death_age=90, **job, **tastes)
    t = np.arange(0, 60, 7)
    np.testing.assert_allclose(solve(**job, pension=0, borrowing_rate=0.06).wealth(t), smoothed.wealth(t))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"borrowing_rate": 0.01}, "below the rate on savings"),
        ({"horizon": 30}, "at least working_years"),
        ({"wealth": -1, "borrowing_rate": None}, "this is a debt"),
        ({"wealth": -100}, "would not repay"),
        ({"wage": 0}, "wage"),
        ({"rate": 0.9, "borrowing_rate": 0.9, "risk_aversion": 0.01}, "too large or too small"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(sm.InputError, match=message):
        solve(**changes)
