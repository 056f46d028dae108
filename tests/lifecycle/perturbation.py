"""Judge a wealth path by the consumption that it pays for, with no use of the optimality conditions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

STEPS_A_YEAR = 100


@dataclass
class Problem:
    """`income`, the rates and `weight` are functions of time. Without a `debt_rate`, debt is forbidden."""

    horizon: float
    income: Any
    saving_rate: Any
    debt_rate: Any
    weight: Any
    risk_aversion: float

    def __post_init__(self):
        self.edges = np.linspace(0, self.horizon, round(self.horizon * STEPS_A_YEAR) + 1)
        self.middles = (self.edges[1:] + self.edges[:-1]) / 2

    def consumption(self, wealth):
        held, t = (wealth[1:] + wealth[:-1]) / 2, self.middles
        rate = np.where(held >= 0, self.saving_rate(t), (self.debt_rate or self.saving_rate)(t))
        return self.income(t) + rate * held - np.diff(wealth) * STEPS_A_YEAR

    def utility(self, wealth):
        consumption, power = self.consumption(wealth), 1 - self.risk_aversion
        assert (consumption > 0).all()
        return self.weight(self.middles) @ (consumption**power / power if power else np.log(consumption))

    def rivals(self, wealth, count=60):
        """Feasible paths nearby, each with a bump of random place, width and sign."""
        rng, consumption = np.random.default_rng(1), self.consumption(wealth)
        for _ in range(count):
            start = rng.uniform(0, self.horizon - 3)
            stop = rng.uniform(start + 3, self.horizon)
            bump = np.sin(np.pi * np.clip((self.edges - start) / (stop - start), 0, 1)) ** 2
            room = consumption[(start < self.middles) & (self.middles < stop)].min()
            rival = wealth + bump * room * rng.choice([-1, 1]) * rng.uniform(0.01, 0.1)
            yield rival if self.debt_rate else np.maximum(rival, 0)

    def is_beaten(self, path):
        wealth = path.wealth(self.edges)
        own = self.utility(wealth)
        return any(self.utility(rival) > own + 1e-12 * abs(own) for rival in self.rivals(wealth))

    def assert_optimal(self, path, first_wealth):
        wealth = path.wealth(self.edges)
        np.testing.assert_allclose(wealth[[0, -1]], [first_wealth, 0], atol=1e-9)
        assert self.debt_rate or (wealth >= 0).all()
        np.testing.assert_allclose(self.consumption(wealth), path.consumption(self.middles), rtol=2e-3)
        for kind, start, stop in path.phases:
            assert np.sign(path.wealth((start + stop) / 2)) == {"saving": 1, "zero": 0, "debt": -1}[kind]
        assert not self.is_beaten(path)
