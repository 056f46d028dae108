"""Rewrite the generated parts of docs/strategies.md from the classes: python scripts/strategy_reference.py"""

import inspect
import json
import re
from pathlib import Path

from pydantic.fields import FieldInfo

import scenmat as sm
import scenmat_strategies

PAGE = Path(__file__).parents[1] / "docs" / "strategies.md"

_BLOCK = re.compile(r"(<!-- from (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_BASES: dict[str, type[sm.Description]] = {
    base.__name__: base for base in (sm.Strategy, sm.Investment, sm.WithdrawalRule)
}


def refreshed(page: str) -> str:
    """The page with each `<!-- from Class -->` block written afresh."""
    return _BLOCK.sub(lambda block: f"{block[1]}{_entry(block[2])}\n\n{block[3]}", page)


def _entry(name: str) -> str:
    if name in _BASES:
        return _table(_BASES[name])
    cls: type[sm.Description] = getattr(scenmat_strategies, name)
    heading = f"### `{cls.kind}` ({name})" if cls.kind else f"### {name}"
    return "\n\n".join(filter(None, [heading, inspect.getdoc(cls), _table(cls)]))


def _table(cls: type[sm.Description]) -> str:
    bases = [base for base in _BASES.values() if issubclass(cls, base) and base is not cls]
    inherited = {name for base in bases for name in base.model_fields}
    rows = [
        f"| `{name}` | {_default(field)} | {field.description} |"
        for name, field in cls.model_fields.items()
        if name not in inherited
    ]
    return "\n".join(["| field | default | meaning |", "| --- | --- | --- |", *rows]) if rows else ""


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default_factory or field.default in (None, ()) else f"`{json.dumps(field.default)}`"


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
