"""Studies that the tests of the charts and of the report share."""

from functools import cache
from pathlib import Path

import scenmat as sm
from scenmat_strategies import ConstantSpending, FixedAnnuity, SocialSecurity
from tests.support import SMITHS, SUE, WIDOW

BENEFITS = SocialSecurity(couple=44_000, single=30_000)
PLANS = {
    "annuity": [BENEFITS, FixedAnnuity(survivor=0.5)],
    "spending": [BENEFITS, ConstantSpending(rate=0.05)],
}
COUPLE = sm.Study(client=SMITHS, plans=PLANS, scenarios=3000, seed=1)
HISTORY = sm.Study.from_file(Path(__file__).parents[2] / "clients" / "history.toml")

ODD_NAMES = ["<b>bold</b> & co", r"$5 to $\frac{", "_private", "年金 план", "a long name " * 12 + "x" * 60]
ODD_CLIENT = WIDOW.replace(people=[SUE.replace(name="<i>$S$ue")], mortality=sm.Certain(years=4))

CALM = sm.LognormalMarket(assets={"market": {"mean": 0.01, "volatility": 0}}, inflation_volatility=0)
SPEND = {"spending": ConstantSpending(rate=0.05)}
EDGES = {
    "one scenario": COUPLE.replace(scenarios=1, plans=SPEND),
    "one certain year": sm.Study(
        client=WIDOW.replace(mortality=sm.Certain(years=1)), market=CALM, plans=SPEND, scenarios=5
    ),
    "no income": sm.Study(
        client=ODD_CLIENT.replace(budget=0), plans={"nothing": FixedAnnuity(amount=0)}, scenarios=5
    ),
}


@cache
def couple():
    return COUPLE.run(by_source=True, chunk_size=1100).compute()
