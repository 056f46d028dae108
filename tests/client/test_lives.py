import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scenmat as sm
from tests.support import BOB, SMITHS, SUE

LEGAL_MOVES = {(3, 3), (3, 1), (3, 2), (3, 4), (1, 1), (1, 4), (2, 2), (2, 4), (4, 0), (0, 0)}

mortalities = st.one_of(
    st.sampled_from(["rp2014-mp2014", "pri2012-mp2020", "up94-aa"]),
    st.builds(sm.Gompertz, modal_age=st.floats(40, 110), dispersion=st.floats(0.5, 20)),
    st.builds(sm.Exponential, rate=st.floats(0.001, 0.9)),
    st.builds(sm.Certain, years=st.integers(1, 60)),
)
people = st.builds(sm.Person, sex=st.sampled_from("MFmf"), age=st.integers(18, 120), mortality=mortalities)


@given(st.lists(people, min_size=1, max_size=2), st.integers(0, 2**64))
def test_every_state_sequence_is_legal(household, seed):
    lives = sm.Client(people=household, year=2026).lives()
    states = lives.draw_states(range(2000, 2100), seed)
    assert (states[0] == (3 if len(household) == 2 else 1)).all()
    assert set(zip(states[:-1].ravel(), states[1:].ravel(), strict=True)) <= LEGAL_MOVES
    assert ((states == 4).sum(axis=0) == 1).all()
    np.testing.assert_allclose(lives.state_probability.sum(axis=0), 1, rtol=1e-12)
    assert (lives.state_probability >= 0).all()


def test_sampled_states_match_the_exact_chances():
    lives = SMITHS.lives()
    states = lives.draw_states(range(100_000), seed=1)
    sampled = np.array([(states == state).mean(axis=1) for state in range(1, 5)])
    assert np.corrcoef(sampled.ravel(), lives.state_probability[1:].ravel())[0, 1] ** 2 > 0.9999


def test_life_expectancies():
    lives = SMITHS.lives()
    assert lives.years == 57
    np.testing.assert_allclose(lives.life_expectancy[:, 0], [19.986559, 23.858204], atol=5e-7)
    assert (lives.mortality[0, -3:] == 1).all()
    assert (lives.life_expectancy[0, -3:] == 0.5).all()


@pytest.mark.parametrize("t", [0, 20, 54])
def test_joint_life_expectancy_is_that_of_the_last_death(t):
    lives = SMITHS.lives()
    first, second = np.cumprod(1 - lives.mortality[:, t:], axis=1)
    assert lives.joint_life_expectancy[t] == pytest.approx((first + second - first * second).sum() + 0.5)


def test_an_age_adjustment_changes_mortality_and_not_age():
    adjusted = SMITHS.replace(people=[SUE.replace(age_adjustment=2)]).lives()
    np.testing.assert_array_equal(
        adjusted.mortality, SMITHS.replace(people=[SUE.replace(age=67)]).lives().mortality
    )
    assert adjusted.age[0, 0] == 65


def test_birth_year_and_own_mortality():
    client = SMITHS.replace(
        people=[sm.Person(sex="MALE", birth_year=1948), sm.Person(age=60, mortality=sm.Certain(years=5))]
    )
    assert client.ages == (67, 60)
    assert client.names == ("Person 1", "Person 2")
    np.testing.assert_allclose(client.lives().life_expectancy[:, 0], [19.986559, 4.5], atol=5e-7)


@pytest.mark.parametrize(
    ("household", "message"),
    [
        ([], "one or two people"),
        ([BOB, SUE, SUE], "one or two people"),
        ([BOB, BOB], r"people\[1\].name: .*different names"),
        ([{"sex": "f"}], r"people\[0\].age: missing"),
        ([{"age": 65}], "differs by sex"),
        ([{"age": 65, "sex": "x"}], r"people\[0\].sex"),
        ([BOB, SUE.replace(age=121)], r"people\[1\]: age 121 is outside"),
        ([SUE.replace(age=119, age_adjustment=5)], r"age_adjustment of \+5, age 124"),
        ([SUE.replace(birth_year=1990)], "does not fit an age of 65"),
        ([{"birth_year": 2020, "sex": "f"}], "after the first year"),
    ],
)
def test_impossible_households_are_refused(household, message):
    with pytest.raises(sm.InputError, match=message):
        SMITHS.replace(people=household)
