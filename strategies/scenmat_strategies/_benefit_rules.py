"""The Social Security Administration's formulas, for claims made on a birthday."""

from dataclasses import dataclass

EARLIEST_SURVIVOR_AGE = 60


def full_retirement_months(birth_year: int) -> int:
    """The full retirement age in months: 65 years, plus two months a birth year in 1938-43 and 1955-60."""
    return 65 * 12 + 2 * min(max(birth_year - 1937, 0), 6) + 2 * min(max(birth_year - 1954, 0), 6)


def own_factor(birth_year: int, claim_age: int) -> float:
    """The retirement benefit as a multiple of the primary insurance amount."""
    months_late = 12 * claim_age - full_retirement_months(birth_year)
    # The yearly credit rose by half a point every two birth years, from 3% before 1925 to 8% from 1943.
    credit = 0.03 + 0.005 * min(max((birth_year - 1923) // 2, 0), 10)
    return _reduced(-months_late, 5 / 900) + credit * max(months_late, 0) / 12


def _reduced(months_early: int, first_36_rate: float) -> float:
    return 1 - first_36_rate * min(max(months_early, 0), 36) - 5 / 1200 * max(months_early - 36, 0)


@dataclass(frozen=True)
class Worker:
    """One person's record. `age` is that in the study's first year."""

    age: int
    birth_year: int
    pia: float
    claim_age: int
    survivor_claim_age: int

    @property
    def claims_after(self) -> int:
        """Years from now; below 0 for a claim in the past."""
        return self.claim_age - self.age

    @property
    def benefit(self) -> float:
        return self.pia * own_factor(self.birth_year, self.claim_age)

    def spousal_top_up(self, spouse: "Worker") -> float:
        """What is added to one's own benefit from the year in which both have claimed."""
        start_age = self.age + max(self.claims_after, spouse.claims_after)
        factor = _reduced(full_retirement_months(self.birth_year) - 12 * start_age, 25 / 3600)
        own_credits = max(self.benefit - self.pia, 0)
        return max((spouse.pia / 2 - self.pia) * factor - own_credits, 0)

    def survivor_benefit(self, deceased: "Worker", widowed_after: int) -> float:
        """The benefit on the record of a spouse who died during the year before year `widowed_after`."""
        age_at_death = deceased.age + widowed_after - 1
        earned = own_factor(deceased.birth_year, min(age_at_death, deceased.claim_age))

        full_months = full_retirement_months(self.birth_year - 2)  # Survivors' ages rose two years later.
        start_age = max(self.age + widowed_after, self.survivor_claim_age)
        early = max(full_months - 12 * start_age, 0) / (full_months - 12 * EARLIEST_SURVIVOR_AGE)
        factor = max(earned, 1) * (1 - 0.285 * early)

        claimed_early = deceased.claim_age <= age_at_death and earned < 1
        return deceased.pia * (min(factor, max(earned, 0.825)) if claimed_early else factor)
