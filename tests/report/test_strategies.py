"""A strategy's settings, as a client reads them."""

import re

import pytest

import scenmat as sm
import scenmat_strategies as built_in
from scenmat.report.settings import as_text
from scenmat.report.strategies import described
from scenmat_strategies import FixedAnnuity, FixedPayout, FloorAndCeiling, SocialSecurity, TargetSpending

KINDS = [
    kind
    for kind in (getattr(built_in, name) for name in built_in.__all__)
    if isinstance(kind, type) and issubclass(kind, sm.Strategy)
]
REQUIRED = {"income": 1000, "after_years": 5, "years": 9, "target": 500, "fractions": [0.04, 0.1]}


def said(strategy, people=("Bob", "Sue")):
    return described(strategy.to_dict(), people, 2026)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.kind)
def test_every_built_in_setting_is_in_a_sentence(kind):
    fields = {name: REQUIRED[name] for name, field in kind.model_fields.items() if field.is_required()}
    text = said(kind(couple=2, single=1) if kind is SocialSecurity else kind(**fields))
    assert not re.search(r"[{}_]|its default|(^|\. )[A-Z]\w*( \w+)?: ", text), text


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        (
            FixedPayout(income=18_000, indexed=False, owner="Bob", years=4),
            "Pays 18,000 a year. It does not rise with prices. It lasts 4 years at most. "
            "It ends at Bob’s death.",
        ),
        (
            FixedAnnuity(share=0.5, after_years=10, survivor=[1, 0.5], payout_rate=0.07),
            "An insurer pays an income for life. It rises with prices. It starts in 2036. After the first "
            "death the amount is 100% for Bob alone and 50% for Sue alone. It takes 50% of the budget. "
            "The first payment is quoted at 7% of the premium.",
        ),
        (
            SocialSecurity(
                people=[
                    {"name": "Sue", "benefit": 9000, "claim_age": 62},
                    {"name": "Bob", "pia": 36_000, "claim_age": 70},
                ]
            ),
            "Sue claimed at 62, and gets 9,000 a year. Bob claims at 70, on a benefit of 36,000 a year at "
            "full retirement age. It rises with prices.",
        ),
    ],
)
def test_sentences(strategy, expected):
    assert said(strategy) == expected


def test_a_glide_path_and_no_survivor_for_one_person():
    path = [{"after_years": 0, "stocks": 1}, {"after_years": 20, "stocks": 0.3, "riskfree": 0.7}]
    text = said(TargetSpending(target=1, survivor=0.5, portfolio=path), ["Ann"])
    assert "100% in stocks in 2026, moving steadily to 30% in stocks and 70% in the riskless asset" in text
    assert "death" not in text


@pytest.mark.parametrize("reference", ["last", "first"])
def test_the_limits_stated_are_those_that_the_rule_keeps(reference):
    rule = FloorAndCeiling(reference=reference)
    client = sm.Client(people=[sm.Person(age=60)], budget=100, mortality=sm.Certain(years=2))
    market = sm.LognormalMarket(assets={"market": {"mean": 0.05, "volatility": 0.3}})
    income = sm.Study(client=client, market=market, plans={"a": rule}, scenarios=200).run().income.values[0]
    ratios = 100 * income[:, 1] / income[:, 0]
    assert f"at least {ratios.min():.4g}% and at most {ratios.max():.4g}%" in said(rule)


def test_a_plugins_settings_are_listed_whatever_they_are_called():
    fields = {"kind": "my_bond", "name": "x", "years": 0, "load": 0.02, "path": "D:\\jones\\quotes.csv"}
    assert described(fields, ["Ann"], 2026) == "My bond. Years: 0. Load: 2%. Path: quotes.csv."
    assert as_text({"source": "/home/jones/quotes.csv"}) == "source quotes.csv"
