import math

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import minimize_scalar

import scenmat as sm
from scenmat import actuarial, lifecycle
from tests.actuarial.examples import GOMPERTZ, check, inputs, law, matching
from tests.lifecycle.perturbation import Problem

BASE = {
    "mortality": GOMPERTZ,
    "age": 65,
    "wealth": 10,
    "pension": 1,
    "rate": 0.04,
    "discount_rate": 0.04,
    "risk_aversion": 4,
    "horizon": 45,
}
TABLE = sm.LifeTable(first_age=65, q=GOMPERTZ.death_chances(65))
# A dangerous spell, then safe years in which saving pays again.
HUMPED = sm.LifeTable(first_age=65, q=[0.15] * 10 + [0.002] * 15 + [0.15] * 31)


def solve(**changes):
    return lifecycle.optimal_retirement(**BASE | changes)


def solve_example(name):
    case = inputs(name)
    return solve(
        mortality=law(case),
        wealth=case["F0"],
        pension=case["pension"],
        rate=case["v"],
        discount_rate=case["rho"],
        risk_aversion=case["gamma"],
        horizon=case["D"],
        mortality_credit=case.get("xi", 0),
        borrowing_rate="same" if case.get("borrowing") == "unlimited at v" else case.get("v_hat"),
    )


def problem_for(changes):
    terms = BASE | changes
    life, borrowing = {name: terms[name] for name in ("mortality", "age")}, terms.get("borrowing_rate")
    t = Problem(terms["horizon"], *[None] * 5).middles
    hazard = actuarial.hazard(**life, years=t)
    weight = np.exp(-terms["discount_rate"] * t) * actuarial.survival(**life, years=t)
    saving = terms["rate"] + terms.get("mortality_credit", 0) * hazard
    debt = None if borrowing is None else lambda t: saving if borrowing == "same" else borrowing + hazard
    return Problem(
        terms["horizon"],
        lambda t: terms["pension"],
        lambda t: saving,
        debt,
        lambda t: weight,
        terms["risk_aversion"],
    )


@matching("chm_wdt_", "chm_exp1_no_borrowing", "chm_regime4")
def test_depletion_examples(name):
    path = solve_example(name)
    first, at_depletion, last = path.consumption([0, path.depletion_time, path.horizon])
    found = {"tau": path.depletion_time, "c0": first, "c_tau": at_depletion, "c_D": last}
    check(name, found | {"loan_depletion_time": path.phases[-1].stop})
    assert path.regime == ("IV" if "regime4" in name else "II" if name.endswith("g4") else "III")


def test_examples_with_one_rate_for_saving_and_debt():
    for number, sign in ((1, 1), (2, -1)):
        path = solve_example(f"chm_exp{number}_K")
        check(f"chm_exp{number}_c0", path.consumption(0))
        decay = math.log(path.consumption(0) / path.consumption(1))
        t = np.array([5, 30])
        constants = np.linalg.solve(np.exp(np.outer(t, [-decay, 0.04])), path.wealth(t) + 1 / 0.04)
        check(f"chm_exp{number}_K", [sign * decay, *constants])

    path = solve_example("chm_exp1_zero")
    check("chm_exp1_zero", path.depletion_time)
    check("chm_exp1_exponent", math.log(path.consumption(0) / path.consumption(1)))
    lowest = minimize_scalar(path.wealth, bounds=(25, 50), options={"xatol": 1e-7})
    check("chm_exp1_min", {"t": lowest.x, "F": lowest.fun, "c_D": path.consumption(50)})


@pytest.mark.parametrize(
    ("changes", "regime", "kinds"),
    [
        ({}, "III", "saving zero"),
        ({"risk_aversion": 1}, "III", "saving zero"),
        ({"rate": 0, "discount_rate": 0}, "III", "saving zero"),
        ({"rate": -0.03, "mortality_credit": 0.5}, "III", "saving zero"),
        ({"discount_rate": 0, "rate": 0.08, "pension": 0}, "I", "saving"),
        ({"discount_rate": 0, "rate": 0.06, "risk_aversion": 1, "wealth": 20}, "III", "saving zero"),
        ({"pension": 0}, "II", "saving"),
        ({"mortality_credit": 1}, "II", "saving"),
        ({"wealth": 0}, "III", "zero"),
        ({"wealth": 0, "mortality_credit": 1}, "III", "zero"),
        ({"wealth": 0, "discount_rate": 0}, "III", "saving zero"),
        ({"wealth": 0.001}, "III", "saving zero"),
        ({"borrowing_rate": 0.04}, "III", "saving zero"),
        ({"discount_rate": 0.1, "borrowing_rate": 0.06}, "IV", "saving debt"),
        ({"discount_rate": 0.1, "borrowing_rate": 0.06, "mortality_credit": 0.5}, "IV", "saving debt"),
        ({"discount_rate": 0.1, "borrowing_rate": 0.06, "wealth": 0}, "IV", "debt"),
        ({"discount_rate": 0.1, "borrowing_rate": 0.06, "horizon": 10}, "II", "saving"),
        ({"borrowing_rate": "same"}, "IV", "saving debt"),
        ({"age": 110, "horizon": 10}, "III", "saving zero"),
        ({"mortality": TABLE, "age": 65.25}, "III", "saving zero"),
        ({"mortality": TABLE, "discount_rate": 0.1, "borrowing_rate": 0.05}, "IV", "saving debt"),
        ({"mortality": HUMPED, "discount_rate": 0, "wealth": 0.1}, "III", "saving zero saving zero"),
        ({"mortality": HUMPED, "discount_rate": 0, "wealth": 0}, "III", "zero saving zero"),
        ({"mortality": HUMPED, "discount_rate": 0}, "III", "saving zero"),
    ],
)
def test_the_optimum_beats_its_feasible_neighbours(changes, regime, kinds):
    path = solve(**changes)
    assert (path.regime, " ".join(phase.kind for phase in path.phases)) == (regime, kinds)
    problem_for(changes).assert_optimal(path, (BASE | changes)["wealth"])


def test_the_neighbours_do_beat_a_path_that_is_slightly_wrong():
    assert problem_for({}).is_beaten(solve(discount_rate=0.045))


def test_full_mortality_credits_buy_a_level_annuity():
    path = solve(mortality_credit=1, horizon=None)
    assert path.consumption([0, 30, 56]) == pytest.approx([1 + 10 / 12.45371687] * 3)


@pytest.mark.parametrize("mortality", [GOMPERTZ, "pri2012-mp2020"])
@pytest.mark.parametrize("age", [65, 120])
@pytest.mark.parametrize(
    "changes",
    [
        {"pension": 0, "risk_aversion": 0.2},
        {"mortality_credit": 1},
        {"discount_rate": 0.1, "borrowing_rate": 0.02},
    ],
)
def test_a_horizon_far_beyond_life_changes_nothing(mortality, age, changes):
    terms = {"mortality": mortality, "age": age, "sex": "female", "year": 2026, "rate": -0.02} | changes
    near, far = solve(**terms, horizon=135 - age), solve(**terms, horizon=150)
    assert far.consumption(0) == pytest.approx(near.consumption(0))
    assert far.wealth(1e-9) == pytest.approx(10, rel=1e-4)
    t = np.linspace(0, 150, 301)
    assert np.isfinite([far.wealth(t), far.consumption(t)]).all()


def test_a_life_that_is_nearly_over_spends_everything_at_once():
    steep = sm.Gompertz(modal_age=88, dispersion=2)
    path = solve(mortality=steep, age=120, pension=0)
    assert path.consumption(0) == pytest.approx(10 * steep.hazard(120) / 4, rel=1e-5)


def test_paths_scale_with_money_and_keep_labels():
    t = xr.DataArray([0, 10, 40], coords={"age": [65, 75, 105]})
    large, small = solve(wealth="500,000", pension=50_000, borrowing_rate=math.inf), solve()
    xr.testing.assert_allclose(large.wealth(t), t.copy(data=50_000 * small.wealth([0, 10, 40])))


@pytest.mark.parametrize(
    "changes", [{}, {"pension": 0}, {"discount_rate": 0}, {"mortality": HUMPED, "discount_rate": 0}]
)
def test_the_policy_gives_each_years_optimum(changes):
    terms = {name: value for name, value in (BASE | changes).items() if name != "wealth"}
    policy = lifecycle.retirement_policy(**terms)
    for t in (0, 9, 43):
        balances = np.array([0, 0.01, 10, 1e7][not terms["pension"] :])
        later = [solve(**changes, age=65 + t, horizon=45 - t, wealth=each).wealth(1) for each in balances]
        expected = balances - np.exp(-0.04) * np.array(later)
        np.testing.assert_allclose(policy.withdrawal(t, balances), expected, rtol=1e-4, atol=1e-4)
    assert policy.withdrawal(44, 3) == 3
    with pytest.raises(sm.InputError, match="past the horizon"):
        policy.withdrawal(45, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve(borrowing_rate=0.03), "below the rate on savings"),
        (lambda: solve(wealth=0, pension=0), "nothing to consume"),
        (lambda: solve(wealth=-1), "wealth: must be at least 0"),
        (lambda: solve(risk_aversion=0), "risk_aversion"),
        (lambda: solve(rate=4), "Rates are fractions"),
        (lambda: solve(mortality_credit=1.5), "mortality_credit"),
        (lambda: solve().wealth(65), "past the horizon"),
        (lambda: solve().consumption(-1), "t: expected"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sm.InputError, match=message):
        call()
