"""Numbers, names and conditions as a reader sees them."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any

import xarray as xr

from scenmat.client.states import BOTH, ESTATE, FIRST, LIVING, SECOND

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PROPER_NAMES = {"Social security": "Social Security", "Glwb": "GLWB", "One over t": "One over T"}


def printable(text: object) -> str:
    return _UNPRINTABLE.sub(" ", str(text))


def amount(value: float, digits: int = 3, like: float | None = None) -> str:
    """Money to so many significant digits, or to the precision that `like` would get: 1,230,000 or 4.25."""
    size = abs(value if like is None else like)
    if size < 1e-9:
        return "0"
    places = digits - 1 - math.floor(math.log10(size))
    places = min(places, 0) if size >= 1000 else places
    text = f"{round(float(value), places) + 0.0:,.{max(places, 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


def exact_amount(value: float) -> str:
    """Money that is no estimate, such as a premium."""
    return amount(value, 7 if abs(value) >= 1000 else 4)


def plus_or_minus(margin: float) -> str:
    return "" if not margin >= 1e-9 else f"± {amount(margin, 2)}"


def short_amount(value: float) -> str:
    """Money on an axis: 250k, 1.5M."""
    for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return amount(value / size, 5) + suffix
    return amount(value, 5)


def percent(chance: float) -> str:
    """A chance, never rounded to impossible or to certain."""
    if 0 < chance < 0.001:
        return "under 0.1%"
    if 0.999 < chance < 1:
        return "over 99.9%"
    return f"{chance:.0%}" if chance in (0, 1) or 0.0995 <= chance <= 0.99 else f"{chance:.1%}"


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def people_of(result: xr.Dataset) -> list[str]:
    return [str(name) for name in result["person"].to_numpy().ravel()]


def state_names(result: xr.Dataset) -> dict[int, str]:
    """The household's possible states, in the order in which charts stack them."""
    first, *second = people_of(result)
    living = {BOTH: "Both", FIRST: f"Only {first}", SECOND: f"Only {second[0]}"} if second else {FIRST: first}
    return living | {ESTATE: "Estate"}


def condition(result: xr.Dataset, states: tuple[int, ...] = LIVING) -> str:
    """Such as "Bob or Sue is alive"."""
    people = people_of(result)
    events = {FIRST: f"{people[0]} is alive"}
    if len(people) == 2:
        if states == LIVING:
            return f"{people[0]} or {people[1]} is alive"
        events = {state: f"only {name} is alive" for state, name in zip(LIVING, people, strict=False)}
        events[BOTH] = "both are alive"
    events |= {ESTATE: "the estate is being paid", 0: "nobody is left"}
    return listed([events[state] for state in states if state in events], "or")


def money_name(result: xr.Dataset, money: str = "real") -> str:
    if money == "nominal":
        return "Nominal (each year’s own money)"
    return f"Real ({result.attrs.get('first_year', result['year'].to_numpy()[0])} money)"


def basis(result: xr.Dataset, money: str = "real", states: tuple[int, ...] = LIVING) -> str:
    """What a figure is measured in, and in which scenarios."""
    return f"{money_name(result, money)}, given that {condition(result, states)}"


def case_of(result: xr.Dataset) -> dict[str, Any]:
    """The study as plain data, which needs none of its plugins."""
    return dict(json.loads(result.attrs.get("study", "{}")))


def amounts_of(result: xr.Dataset) -> dict[str, dict[str, float]]:
    """The money put into each strategy of each plan of the whole study."""
    return dict(json.loads(result.attrs.get("amounts", "{}")))


def in_words(identifier: str) -> str:
    words = identifier.replace("_", " ").strip().capitalize()
    stem = words.rstrip(" 0123456789")
    return _PROPER_NAMES.get(stem, stem) + words.removeprefix(stem)


def source_name(result: xr.Dataset, plan: str, name: str) -> str:
    """A strategy's name as the user gave it, or else its kind in words."""
    given = {strategy.get("name") for strategy in case_of(result).get("plans", {}).get(plan, [])}
    return name if given & {name, re.sub(r" \d+$", "", name)} else in_words(name)
