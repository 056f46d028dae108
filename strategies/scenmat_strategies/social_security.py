"""US Social Security."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

import scenmat as sm
from scenmat_strategies._benefit_rules import EARLIEST_SURVIVOR_AGE, Worker, own_factor
from scenmat_strategies._shared import Floats

if TYPE_CHECKING:
    import xarray as xr


class Claimant(sm.Description):
    """One person's Social Security record: a claim age, and either `pia` or the `benefit` being paid."""

    name: str | None = Field(default=None, description="the person; by default the client's, in order")
    pia: sm.Amount | None = Field(
        default=None, description="the primary insurance amount: the yearly benefit at full retirement age"
    )
    benefit: sm.Amount | None = Field(
        default=None, description="the yearly benefit being paid on their own record, without a spousal part"
    )
    claim_age: sm.Age = Field(ge=62, le=70, description="the age at which they claim, or claimed: 62 to 70")
    survivor_claim_age: sm.Age = Field(
        default=EARLIEST_SURVIVOR_AGE,
        ge=EARLIEST_SURVIVOR_AGE,
        le=70,
        description="the earliest age at which they would take a survivor's benefit",
    )

    @model_validator(mode="after")
    def _check_one_amount(self) -> Self:
        if self.pia is None and self.benefit is None:
            raise sm.InputError("missing. Give pia (0 with no earnings), or the benefit being paid.", "pia")
        if self.pia is not None and self.benefit is not None:
            raise sm.InputError("give pia or benefit, not both.", "benefit")
        return self


@sm.register("social_security")
class SocialSecurity(sm.Strategy):
    """US Social Security, in real money: from two amounts as Sharpe has it, or from each person's record.

    With `people` it follows the Social Security Administration's rules for own, spousal and survivor
    benefits, in each scenario by who died when.
    """

    couple: sm.Amount | None = Field(default=None, description="the yearly benefit while two are alive")
    single: sm.Amount | None = Field(default=None, description="the yearly benefit while one is alive")
    people: sm.Items[Claimant] | None = Field(
        default=None, description="a record for each person, in place of couple and single"
    )

    reads = ()

    _benefits: Floats = PrivateAttr()

    @model_validator(mode="after")
    def _check_one_form(self) -> Self:
        if self.people is None and self.single is None:
            message = "missing. Give the yearly benefit while one is alive, or each one's record in people."
            raise sm.InputError(message, "single")
        if self.people is not None and (self.couple is not None or self.single is not None):
            raise sm.InputError("give people, or couple and single, not both.", "people")
        return self

    def prepare(self, client: sm.Client, market: sm.Market) -> Self:
        if self.people is not None:
            self._benefits = _benefit_table(self._workers(client), client.lives().years)
        elif self.couple is None and len(client.people) == 2:
            raise sm.InputError("missing. Give the yearly benefit while two are alive.", "couple")
        return self

    def pay(self, client: xr.Dataset, market: xr.Dataset) -> xr.DataArray:
        if self.people is None:
            return sm.by_state(client, np.array([0, self.single, self.single, self.couple or 0, 0]))
        states = sm.by_year(client["state"])
        income, years_together = np.empty(states.shape), np.zeros(states.shape[1], dtype=np.intp)
        for benefits, state, out in zip(self._benefits, states, income, strict=True):
            benefits.take(years_together * benefits.shape[1] + state, out=out, mode="clip")
            years_together += state == sm.BOTH
        return sm.as_matrix(client, income)

    def _workers(self, client: sm.Client) -> list[Worker]:
        """The records in the order of the client's people."""
        records, workers = self.people or (), {}
        if len(records) != len(client.people):
            raise sm.InputError(
                f"give one record for each of the client's people ({', '.join(client.names)}), not "
                f"{len(records)}. Someone with no earnings has pia = 0.",
                "people",
            )
        for i, record in enumerate(records):
            try:
                person = i if record.name is None else client.index_of(record.name)
            except sm.InputError as error:
                raise sm.InputError(str(error), f"people[{i}].name") from None
            if person in workers:
                message = f"{client.names[person]} has a record already. Name the other person."
                raise sm.InputError(message, f"people[{i}].name")
            workers[person] = _worker(record, client, person, f"people[{i}]")
        return [workers[person] for person in sorted(workers)]


def _worker(record: Claimant, client: sm.Client, person: int, place: str) -> Worker:
    age = client.ages[person]
    birth_year = client.people[person].birth_year or client.year - age
    if record.benefit is not None and record.claim_age > age:
        raise sm.InputError(
            f"is for a benefit being paid, but {client.names[person]} is {age} and claims at "
            f"{record.claim_age}. Give pia: the yearly benefit at full retirement age.",
            f"{place}.benefit",
        )
    if len(client.people) == 1 and record.survivor_claim_age != EARLIEST_SURVIVOR_AGE:
        message = "a single client has no spouse to survive. Give a widow's benefit as a fixed_payout."
        raise sm.InputError(message, f"{place}.survivor_claim_age")
    pia = record.pia or (record.benefit or 0) / own_factor(birth_year, record.claim_age)
    return Worker(age, birth_year, pia, record.claim_age, record.survivor_claim_age)


def _benefit_table(workers: list[Worker], years: int) -> Floats:
    """The household's benefit by (year, years that both have lived before it, personal state)."""
    t = np.arange(years)[:, None]
    table = np.zeros((years, years, 5))
    for state, worker in zip((sm.FIRST, sm.SECOND), workers, strict=False):
        table[..., state] = worker.benefit * (t >= worker.claims_after)
    if len(workers) == 1:
        return table

    first, second = workers
    top_ups = first.spousal_top_up(second) + second.spousal_top_up(first)
    both_have_claimed = t >= max(first.claims_after, second.claims_after)
    table[..., sm.BOTH] = table[..., sm.FIRST] + table[..., sm.SECOND] + top_ups * both_have_claimed
    for state, survivor, deceased in ((sm.FIRST, first, second), (sm.SECOND, second, first)):
        benefits = np.array([survivor.survivor_benefit(deceased, together) for together in range(years)])
        old_enough = survivor.age + t >= survivor.survivor_claim_age
        table[..., state] = np.maximum(table[..., state], benefits * old_enough)
    return table
