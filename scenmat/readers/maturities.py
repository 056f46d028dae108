"""Maturities in years, from labels such as "3 Mo" or from bare numbers."""

import re
from collections.abc import Sequence

from scenmat.core.errors import InputError
from scenmat.readers.choices import column_choices
from scenmat.readers.columns import Column
from scenmat.readers.files import LayoutError
from scenmat.readers.grid import Cell, folded, text_of
from scenmat.readers.numbers import written
from scenmat.readers.tables import Key

LONGEST = 150
_MATURITY_NAME = (
    r"(time to |years to |months to )?(maturity|maturities|tenor|term|laufzeit|years?|months)( .*|_.*)?"
)
_TENOR = re.compile(
    r"(?<![\w.,])(\d+(?:[.,]\d+)?)[ _-]?(?:(y|yrs?|years?|j|jahre?|ans?)|(m|mos?|mths?|months?|monate?|mois)"
    r"|(w|wks?|weeks?))(?![a-z\d])"
)


def read_maturity(cell: Cell) -> float | None:
    """The years in a label such as "3 Mo" or "10-year"."""
    found = _TENOR.findall(folded(text_of(cell)))
    if len(found) != 1:
        return None
    count, years, months, _ = found[0]
    return float(count.replace(",", ".")) / (1 if years else 12 if months else 52)


def _years(cell: Cell) -> float | None:
    """A maturity with its unit, or a bare number."""
    if (number := written(cell)) and not number.has_unit:
        value = min(value for value in number[:2] if value is not None)
        return value if 0 <= value < 1600 else None
    return read_maturity(cell) if len(text_of(cell)) <= 15 else None


MATURITY = Key("maturity", _years, (_MATURITY_NAME,))


def maturities_of(columns: list[Column], stated: float | None) -> dict[float, Column]:
    labels = [c.name if _years(c.name) or read_maturity(c.name) else " ".join(c.heading.own) for c in columns]
    table = columns[0].table
    header = " ".join(columns[0].heading.parts[:-1] + table.headings[table.key_columns[0]].parts)
    found: dict[float, Column] = {}
    for column, years in zip(columns, in_years(labels, header), strict=True):
        if years in found:
            choices = column_choices([found[years], column])
            raise InputError(
                f"several columns have a maturity of {years:g} years. Give column, one of {choices}."
            )
        if years:
            found[years] = column
    if found:
        return found
    if len(columns) > 1:
        raise InputError(
            f"no column states its maturity. Give maturity, and column: {column_choices(columns)}."
        )
    if stated is None:
        raise InputError(
            f"{columns[0].name!r} doesn't state its maturity. Give it in years, as in maturity=10."
        )
    return {float(stated): columns[0]}


def in_years(labels: Sequence[Cell], header: str) -> list[float]:
    """Each label's maturity, or zero. Bare numbers are years unless the `header` says otherwise."""
    unit = re.search(r"(?<![a-z])(year|month|days)", folded(header))
    per_year = {"month": 12, "days": 365}.get(unit[1], 1) if unit else 1
    bare = [_years(label) or 0 for label in labels if not read_maturity(label)]
    long = [number for number in bare if number >= 10]
    like_months = not unit and long and all(number % 6 == 0 for number in long) and long != [30]
    if like_months or max(bare, default=0) > LONGEST * per_year:
        raise LayoutError(
            f"a maturity of {max(bare):g} may not be in years. Write its unit, as in '12 months'."
        )
    return [read_maturity(label) or (_years(label) or 0) / per_year for label in labels]
