"""Benefits from claim ages, through every change of personal state."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scenmat as sm
from scenmat_strategies import SocialSecurity
from tests.support import SMITHS, WIDOW, on_path, study_of

YEAR = 2030  # Anyone under 69 then has a full retirement age of 67, also as a survivor.


def benefits(states, *records, year=YEAR):
    """Each record is (age, pia, claim_age), and then perhaps a survivor_claim_age."""
    people = [sm.Person(age=record[0]) for record in records]
    claims = [dict(zip(("pia", "claim_age", "survivor_claim_age"), r[1:], strict=False)) for r in records]
    result = on_path(SocialSecurity(people=claims), states=[*states, 4], people=people, year=year, budget=0)
    assert result.income[-1] == 0
    return result.income.values[:-1]


@pytest.mark.parametrize(
    ("birth_year", "claim_age", "percent"),
    [
        *zip([1960] * 9, range(62, 71), [70, 75, 80, 86.667, 93.333, 100, 108, 116, 124], strict=True),
        (1954, 62, 75),
        (1943, 70, 132),
        (1955, 62, 74.167),
        (1957, 66, 96.667),
        (1959, 70, 125.333),
        (1937, 62, 80),
        (1940, 70, 131.5),
    ],
)
def test_own_benefit(birth_year, claim_age, percent):
    paid = benefits([1, 1, 1], (claim_age - 1, 100, claim_age), year=birth_year + claim_age - 1)
    assert_allclose(paid, [0, percent, percent], atol=5e-4)


@pytest.mark.parametrize(
    ("higher", "lower", "expected"),
    [
        pytest.param((67, 100, 67), (62, 0, 62), [132.5] * 2, id="no record, at 62"),
        pytest.param((70, 36, 70), (70, 12, 70), [44.64 + 18] * 2, id="own credits come off"),
        pytest.param((70, 36, 70), (70, 16, 70), [44.64 + 19.84] * 2, id="own credits exceed it"),
        pytest.param((67, 100, 67), (67, 60, 67), [160] * 2, id="own pia is over half"),
        pytest.param((66, 100, 67), (63, 20, 62), [14, 114 + 30 * 0.75], id="waits for the other's claim"),
        pytest.param((67, 100, 67), (66, 20, 67), [100, 150], id="waits for one's own claim"),
        pytest.param((68, 100, 64), (68, 0, 62), [80 + 37.5] * 2, id="started in the past, at 64"),
    ],
)
def test_spousal_benefit(higher, lower, expected):
    assert_allclose(benefits([3, 3], higher, lower), expected)
    assert_allclose(benefits([3, 3], lower, higher), expected)


@pytest.mark.parametrize(
    ("deceased", "survivor", "expected"),
    [
        pytest.param((70, 100, 70), (67, 40, 67), [124] * 3, id="inherits credits"),
        pytest.param((67, 40, 67), (67, 100, 67), [100] * 3, id="keeps a larger own benefit"),
        pytest.param((67, 100, 62), (67, 0, 67), [82.5] * 3, id="capped at 82.5%"),
        pytest.param((67, 100, 66), (67, 0, 67), [280 / 3] * 3, id="capped at the deceased's benefit"),
        pytest.param((67, 100, 62), (59, 0, 67), [71.5] * 3, id="reduced below the cap"),
        pytest.param((67, 100, 67), (57, 0, 67), [0, 0, 71.5], id="nothing before 60"),
        pytest.param((67, 100, 67), (63, 0, 67), [100 - 28.5 * 3 / 7] * 3, id="reduced for good at 64"),
        pytest.param((63, 100, 64), (67, 0, 67), [100] * 3, id="died before an early claim"),
        pytest.param((64, 100, 64), (67, 0, 67), [82.5] * 3, id="died in the year of an early claim"),
        pytest.param((68, 100, 70), (67, 0, 67), [108] * 3, id="died while earning credits"),
        pytest.param((67, 100, 67), (64, 50, 62, 67), [35, 35, 100], id="own first, survivor's later"),
        pytest.param((67, 100, 67), (67, 90, 70), [100, 100, 111.6], id="survivor's first, own later"),
    ],
)
def test_survivor_benefit(deceased, survivor, expected):
    assert_allclose(benefits([3, 2, 2, 2], deceased, survivor)[1:], expected)
    assert_allclose(benefits([3, 1, 1, 1], survivor, deceased)[1:], expected)


def test_the_benefit_depends_on_the_year_of_death():
    paid = [benefits([3] * d + [2] * (7 - d), (66, 100, 70), (68, 0, 67))[-1] for d in range(1, 7)]
    assert_allclose(paid, [100, 100, 108, 116, 124, 124])


def test_a_survivors_full_age_lags_two_birth_years():
    # Born in 1956: 66 and 4 months for one's own benefit, but 66 as a survivor.
    assert benefits([3, 2], (70, 100, 70), (62, 0, 70), year=2018)[1] == pytest.approx(132 * (1 - 0.285 / 2))


def test_both_die_in_one_year():
    assert_allclose(benefits([3], (67, 100, 67), (67, 0, 67)), [150])


def test_a_benefit_being_paid_implies_the_pia_and_names_set_the_order():
    records = [{"name": "Sue", "pia": 0, "claim_age": 66}, {"name": "Bob", "benefit": 75, "claim_age": 62}]
    result = on_path(SocialSecurity(people=records), states=[3, 3, 2, 4], budget=0)
    assert_allclose(result.income, [75, 125, 82.5, 0])


def test_a_birth_year_outranks_the_age():
    person = sm.Person(age=62, birth_year=1954)
    claim = SocialSecurity(people=[{"pia": 100, "claim_age": 62}])
    assert on_path(claim, states=[1, 4], people=[person], year=2017, budget=0).income[0] == pytest.approx(75)


def test_a_single_client_needs_no_couple_amount():
    assert_allclose(on_path(SocialSecurity(single=30), states=[1, 1, 4], budget=0).income, [30, 30, 0])


BOB, SUE = {"name": "Bob", "pia": 1, "claim_age": 67}, {"name": "Sue", "pia": 1, "claim_age": 67}


@pytest.mark.parametrize(
    ("fields", "client", "complaint"),
    [
        ({}, SMITHS, "single: missing"),
        ({"single": 1}, SMITHS, "couple: missing"),
        ({"single": 1, "people": [BOB, SUE]}, SMITHS, "people: give people, or couple and single"),
        ({"people": [BOB]}, SMITHS, r"people: give one record for each .*\(Bob, Sue\)"),
        ({"people": [BOB, BOB]}, SMITHS, r"people\[1\].name: Bob has a record already"),
        ({"people": [BOB, SUE | {"name": "Su"}]}, SMITHS, r"people\[1\].name: .*Did you mean 'Sue'"),
        ({"people": [BOB, SUE | {"claim_age": 61}]}, SMITHS, r"people\[1\].claim_age: must be at least 62"),
        ({"people": [BOB, SUE | {"claim_age": 71}]}, SMITHS, r"people\[1\].claim_age: must be at most 70"),
        ({"people": [SUE | {"benefit": 1}]}, WIDOW, "benefit: give pia or benefit"),
        ({"people": [{"claim_age": 62}]}, WIDOW, "pia: missing"),
        ({"people": [{"benefit": 1, "claim_age": 66}]}, WIDOW, "benefit: is for a benefit being paid"),
        ({"people": [SUE | {"survivor_claim_age": 66}]}, WIDOW, "survivor_claim_age: a single client"),
    ],
)
def test_refusals(fields, client, complaint):
    with pytest.raises(sm.InputError, match=complaint):
        study_of(SocialSecurity(**fields), client=client.replace(budget=0))


def test_the_claiming_case_spends_alike_and_waiting_raises_the_floor():
    study = sm.Study.from_file(Path(__file__).parents[2] / "clients" / "claiming.toml").replace(scenarios=500)
    result = study.run(by_source=True).sel(year=[2026, 2034]).compute()
    both = np.flatnonzero(result.state[:, 1] == sm.BOTH)[0]
    assert_allclose(result.income[:, :, 0], 70_000)
    at_62, at_70 = (f"both at {age}: social_security" for age in (62, 70))
    assert_allclose(result.source_income.sel(source=at_62)[both], 0.7 * 51_000 + 0.65 * 3_000)
    assert_allclose(result.source_income.sel(source=at_70)[both], [0, 1.24 * 51_000])
