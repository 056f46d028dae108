"""The people whom a study is for."""

import datetime
from typing import Self

from pydantic import Field, model_validator

from scenmat.client.lives import Lives
from scenmat.core.arrays import Floats
from scenmat.core.description import Description
from scenmat.core.errors import InputError, Problem, did_you_mean, problems_of
from scenmat.core.fields import Age, Amount, CalendarYear, Items, Name, Whole
from scenmat.mortality import DEFAULT_TABLE, MortalityField, Sex, as_mortality


class Person(Description):
    """One life. Give `age` or `birth_year`."""

    name: Name | None = Field(default=None, description="how results and `owner` refer to the person")
    sex: Sex | None = Field(default=None, description="male or female, for tables that differ by sex")
    age: Age | None = Field(default=None, description="in whole years, in the client's first year")
    birth_year: CalendarYear | None = Field(default=None, description="the age is the first year less this")
    mortality: MortalityField | None = Field(default=None, description="in place of the client's")
    age_adjustment: Whole = Field(
        default=0, ge=-100, le=100, description="+2 reads the table as for someone two years older"
    )

    @model_validator(mode="after")
    def _check_age(self) -> Self:
        if self.age is None and self.birth_year is None:
            raise InputError("missing. Give age or birth_year.", "age")
        return self

    def age_in(self, first_year: int) -> int:
        """The age when the study starts."""
        return self.age if self.age is not None else first_year - (self.birth_year or 0)


class Client(Description):
    """One person or a couple, and the savings that a plan may use. Their lives are independent."""

    people: Items[Person] = Field(description="one or two people")
    year: CalendarYear = Field(
        default_factory=lambda: datetime.date.today().year, description="the first calendar year"
    )
    budget: Amount = Field(default=0.0, description="the savings that each plan divides among investments")
    mortality: MortalityField = Field(
        default=DEFAULT_TABLE, validate_default=True, description="a table's name, or a law with its kind"
    )

    @model_validator(mode="after")
    def _check_people(self) -> Self:
        if len(self.people) not in (1, 2):
            raise InputError(f"give one or two people, not {len(self.people)}.", "people")
        problems = []
        if len(set(self.names)) < len(self.people):
            problems.append(Problem("people[1].name", "the two people need different names."))
        for i, person in enumerate(self.people):
            try:
                self._death_chances(person)
            except ValueError as error:
                problems += problems_of(error, f"people[{i}]")
        if problems:
            raise InputError.listing(problems)
        return self

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(person.name or f"Person {i}" for i, person in enumerate(self.people, start=1))

    @property
    def ages(self) -> tuple[int, ...]:
        """Real ages in the first year, without any `age_adjustment`."""
        return tuple(person.age_in(self.year) for person in self.people)

    def index_of(self, name: str) -> int:
        """0 for the first person's name, and 1 for the second's."""
        if name not in self.names:
            raise InputError(f"the client has nobody called {name!r}. {did_you_mean(name, self.names)}")
        return self.names.index(name)

    def lives(self) -> Lives:
        """The exact chances and life expectancies."""
        return Lives(self.ages, [self._death_chances(person) for person in self.people])

    def _death_chances(self, person: Person) -> Floats:
        age = person.age_in(self.year)
        # Someone whose birthday is still to come is a year younger than the two years' difference.
        if person.birth_year is not None and self.year - person.birth_year - age not in (0, 1):
            message = f"{person.birth_year} does not fit an age of {age} in {self.year}. Give one of the two."
            raise InputError(message, "birth_year")
        if age < 0:
            raise InputError(f"{person.birth_year} is after the first year, {self.year}.", "birth_year")
        mortality = as_mortality(person.mortality or self.mortality)
        try:
            return mortality.death_chances(age + person.age_adjustment, sex=person.sex, year=self.year)
        except InputError as error:
            if not person.age_adjustment:
                raise
            raise InputError(f"with an age_adjustment of {person.age_adjustment:+}, {error}") from None
