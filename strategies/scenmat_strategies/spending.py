"""Rules that ask for an amount fixed in advance, whatever the balance."""

from pydantic import Field

import scenmat as sm
from scenmat_strategies._shared import Floats, Growth, Survivor


@sm.register("constant_spending")
class ConstantSpending(sm.WithdrawalRule):
    """Bengen's rule: the same real amount every year, until the account is empty.

    The amount is `rate` times the money put in today, even where `after_years` delays the start.
    """

    rate: sm.Fraction = Field(default=0.04, description="the first withdrawal as a share of the amount")
    growth: Growth = 0.0
    survivor: Survivor = 1.0

    reads = ("returns",)

    def wanted(self, account: sm.Account) -> Floats:
        return self.amount * self.rate * (1 + self.growth) ** account.t * account.weight(self.survivor)


@sm.register("target_spending")
class TargetSpending(sm.WithdrawalRule):
    """Top up the income of the plan's earlier strategies to a real target.

    Several in one plan are drawn in turn, and only what the last cannot pay counts as unpaid.
    """

    target: sm.Amount = Field(description="the household's total real income in the rule's first year")
    growth: Growth = 0.0
    survivor: Survivor = 1.0
    save_surplus: bool = Field(default=False, description="pay income above the target into the account")

    reads = ("returns",)
    fills_gap = True

    def wanted(self, account: sm.Account) -> Floats:
        target = self.target * (1 + self.growth) ** account.t * account.weight(self.survivor)
        gap = target - account.income
        return gap if self.save_surplus else gap.clip(min=0)
