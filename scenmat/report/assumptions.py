"""The study's inputs in words, from the plain data that a result carries. No plugin is needed."""

import os
import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import xarray as xr

from scenmat.analysis.query import plans_of
from scenmat.charts.wording import amount, amounts_of, case_of, in_words, people_of, source_name
from scenmat.core.version import __version__
from scenmat.mortality.builtin import BUILT_IN

Facts = list[tuple[str, str]]

_FRACTIONS = {
    *(
        "band",
        "cut",
        "fee",
        "growth",
        "inflation",
        "load",
        "mean",
        "portfolio",
        "rate",
        "return",
        "rise",
        "riskfree",
    ),
    *("share", "survivor", "volatility"),
}
_NAMES_WITHIN = {"assets", "correlation", "portfolio"}
_LONGEST_LIST = 12


def _text(value: Any, field: str = "") -> str:
    """Any field's value. Only the fields known to be fractions are turned into percentages."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return str(value) if abs(value) < 10_000 else f"{value:,}"
    if isinstance(value, float):
        is_fraction = field.rpartition("_")[2] in _FRACTIONS and abs(value) <= 1
        return f"{amount(100 * value, 6)}%" if is_fraction else amount(value, 12)
    if isinstance(value, Mapping):
        return ", ".join(_parts(value, field))
    if isinstance(value, list):
        items = [_text(item, field) for item in value[:_LONGEST_LIST]]
        more = [f"… ({len(value)} in all)"] if len(value) > _LONGEST_LIST else []
        return ("; " if any(isinstance(item, Mapping | list) for item in value) else ", ").join(items + more)
    if field != "name" and os.path.isabs(str(value)):  # noqa: PTH117 - a client has no use for the folder.
        return PurePath(value).name
    return "none" if value is None else str(value)


def _parts(fields: Mapping[str, Any], outer: str) -> Iterator[str]:
    for name, value in fields.items():
        if name == "kind":
            yield in_words(str(value))
        elif outer in _NAMES_WITHIN and name != "after_years":
            yield f"{name} {_text(value, outer)}"
        else:
            text = f"({_text(value, name)})" if isinstance(value, Mapping) else _text(value, name)
            yield f"{name.replace('_', ' ')} {text}"


def _facts(fields: Mapping[str, Any], *skipped: str) -> Facts:
    return [(in_words(name), _text(value, name)) for name, value in fields.items() if name not in skipped]


def _mortality(value: Any) -> str:
    return f"{value} ({BUILT_IN[value].population})" if str(value) in BUILT_IN else _text(value, "mortality")


def household(result: xr.Dataset) -> Facts:
    client, facts = case_of(result).get("client", {}), []
    for name, person in zip(people_of(result), client.get("people", []), strict=False):
        own = result.sel(person=name).isel(year=0)
        age = int(own["age"])
        words = [*filter(None, [person.get("sex")]), f"age {age}"]
        words.append(f"expected to live to {age + float(own['life_expectancy']):.1f} on average")
        if years := person.get("age_adjustment"):
            words.append(f"with the mortality of age {age + years}")
        if "mortality" in person:
            words.append(f"mortality: {_mortality(person['mortality'])}")
        facts.append((name, ", ".join(words)))
    if any("mortality" not in person for person in client.get("people", [])):
        facts.append(("Mortality", _mortality(client.get("mortality"))))
    return facts + [(in_words(name), _text(client[name])) for name in ("year", "budget") if name in client]


def market(result: xr.Dataset) -> Facts:
    fields = case_of(result).get("market", {})
    assets = fields.get("assets") if isinstance(fields.get("assets"), Mapping) else {}
    facts = [("Model", in_words(fields["kind"]))] if "kind" in fields else []
    facts += [(f"Real return of {name}", _text(asset)) for name, asset in assets.items()]
    facts += [("Real riskless return", _text(fields["riskfree"], "riskfree"))] if "riskfree" in fields else []
    shown = ["kind", "riskfree", *["assets"] * bool(assets), *["correlation"] * (len(assets) == 1)]
    return facts + _facts(fields, *shown)


def strategies(result: xr.Dataset) -> dict[str, Facts]:
    """Each plan's strategies, with every setting."""
    plans, names = case_of(result).get("plans", {}), amounts_of(result)
    return {
        plan: [
            (source_name(result, plan, name), _settings(fields))
            for name, fields in zip(names.get(plan, {}), plans.get(plan, []), strict=False)
        ]
        for plan in plans_of(result)
    }


def _settings(strategy: Mapping[str, Any]) -> str:
    in_heading = "name" if "name" in strategy else "kind"
    return " · ".join(_parts({name: value for name, value in strategy.items() if name != in_heading}, ""))


def run(result: xr.Dataset) -> Facts:
    case, made_with = case_of(result), result.attrs.get("scenmat_version", __version__)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "xarray", "dask", "matplotlib"))
    return [
        ("Scenarios", f"{result.sizes['scenario']:,}"),
        ("Seed", str(case.get("seed", "not recorded"))),
        ("Run with", f"scenmat {made_with}"),
        ("Page made with", f"scenmat {__version__}, Python {platform.python_version()}, {libraries}"),
    ]
