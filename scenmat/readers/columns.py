"""A table's columns of figures, and choosing among sheets, tables and columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from scenmat.core.arrays import Floats
from scenmat.core.errors import InputError, did_you_mean
from scenmat.readers.grid import Cell, folded, letters, text_of
from scenmat.readers.headers import Heading
from scenmat.readers.numbers import Written, is_blank, is_number, marks_in, written
from scenmat.readers.tables import Table

_LISTED = 24
_MARKED_FIGURE = re.compile(r"\D{0,3}\d+[.,]\d+\D{0,5}")


class Figures(NamedTuple):
    """A column's numbers, with NaN for a blank."""

    values: Floats
    has_unit: bool
    """The cells carry percent or per-mille signs, so the values are fractions already."""


@dataclass(frozen=True)
class Column:
    table: Table
    index: int

    @property
    def heading(self) -> Heading:
        return self.table.headings[self.index]

    @property
    def position(self) -> str:
        return f"row {self.index + 1}" if self.table.grid.transposed else f"column {letters(self.index)}"

    @property
    def name(self) -> str:
        return self.heading.name or self.position

    def figures(self, rows: Sequence[int] | None = None) -> Figures:
        """The numbers in the given rows of the grid: by default, all the table's."""
        self.table.check()
        rows = self.table.rows if rows is None else rows
        cells = [self.table.grid.rows[row][self.index] for row in rows]
        numbers = [written(cell) for cell in cells]
        has_unit = any(number.has_unit for number in numbers if number)
        values, mark = np.full(len(cells), np.nan), None
        for position, (row, cell, number) in enumerate(zip(rows, cells, numbers, strict=True)):
            if number is None:
                if not is_blank(cell):
                    raise self.error(row, "is not a number. Mend it.")
                continue
            if number.mark is None and number.with_point != number.with_comma:
                mark = mark or self._decimal_mark(row, numbers)
            value = number.with_comma if (number.mark or mark) == "," else number.with_point
            if has_unit and not number.has_unit and value != 0:
                raise self.error(row, "has no percent sign, though others have. Write them all one way.")
            values[position] = value
        return Figures(values, has_unit)

    def error(self, row: int, problem: str) -> InputError:
        """A refusal that shows one of the column's cells."""
        shown = text_of(self.table.grid.rows[row][self.index])[:40]
        return InputError(f"{self.table.grid.place(row)}: {shown!r} under {self.name!r} {problem}")

    def _decimal_mark(self, row: int, numbers: list[Written | None]) -> str:
        """How to read "1,234" or "1.234": as the rest of the column shows, or else the rest of the table."""
        marks = {number.mark for number in numbers if number and number.mark}
        marks = marks or marks_in(self._neighbours())
        if len(marks) > 1:
            raise self.error(row, "could have decimals or thousands: the table mixes points and commas.")
        if marks:
            return marks.pop()
        # Left are counts, whose scale cancels, and rates, which a wrong guess puts out of range.
        used = "," if "," in text_of(self.table.grid.rows[row][self.index]) else "."
        has_counts = any(
            n and n.with_point == n.with_comma and 0 < (n.with_point or 0) < 1000 for n in numbers
        )
        return {",": ".", ".": ","}[used] if has_counts else used

    def _neighbours(self) -> Iterable[Cell]:
        rows = (self.table.grid.rows[row] for row in self.table.rows[:200])
        return (cell for row in rows for i, cell in enumerate(row) if i not in self.table.key_columns)


def figure_columns(table: Table) -> list[Column]:
    """The columns that hold any figure, apart from the keys. One that is badly written is not overlooked."""
    rows = table.grid.rows
    return [
        Column(table, index)
        for index in range(len(table.headings))
        if index not in table.key_columns and any(_is_figure(rows[row][index]) for row in table.rows)
    ]


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or bool(_MARKED_FIGURE.fullmatch(text_of(cell)))


def named_columns(columns: Sequence[Column], wanted: object) -> list[Column]:
    """The columns called `wanted`: by their name, any part of their header, all of it, or their letter."""
    text = folded(wanted)
    # Case is tried first because it is all that tells lx from Lx.
    found = (
        [column for column in columns if column.name == str(wanted).strip()]
        or [column for column in columns if text == folded(column.name)]
        or [column for column in columns if text in map(folded, _other_names(column))]
    )
    if not found:
        names = list(dict.fromkeys(column.name for column in columns))
        hint = did_you_mean(wanted, names)
        hint = f"{hint} " if hint.startswith("Did") else ""
        raise InputError(f"it has no column {wanted!r}. {hint}Its columns are {listed(names)}.")
    return found


def _other_names(column: Column) -> list[str]:
    own, parts = column.heading
    return [*parts, " / ".join(parts), " ".join(parts), " ".join(own), column.position]


def column_choices(columns: Sequence[Column]) -> str:
    """The shortest names that tell columns apart."""
    columns = list(dict.fromkeys(columns))
    for names in ([c.name for c in columns], [" / ".join(c.heading.parts) for c in columns]):
        if len(set(names)) == len(columns):
            return listed(names)
    return listed(column.position for column in columns)


def names_table(wanted: str | int, number: int, name: str) -> bool:
    """Whether `wanted` is a table's number, or some of the words of its name."""
    if isinstance(wanted, int):
        return wanted == number
    words = folded(name)
    start = words.find(folded(wanted))
    while start > 0 and words[start - 1].isalpha():  # "male" is not in "female".
        start = words.find(folded(wanted), start + 1)
    return start >= 0


def table_choices(tables: Iterable[tuple[int, str]]) -> str:
    unique = list(dict.fromkeys(tables))
    names = [name if len(name) < 160 else f"{name[:70]} ... {name[-85:]}" for _, name in unique]
    if len(dict(unique)) < len(unique) or len(unique) > _LISTED:
        return listed(names)
    return "; ".join(f"{number}: {name!r}" for (number, _), name in zip(unique, names, strict=True))


def choose_tables(tables: list[Table], wanted: str | int | None) -> list[Table]:
    """The tables of one sheet that `wanted` names: all of them if it is none."""
    sheets = list(dict.fromkeys(table.grid.sheet for table in tables))
    if len(sheets) > 1:
        raise InputError(f"several sheets hold a table. Give sheet, one of {listed(sheets)}.")
    found = [table for table in tables if wanted is None or names_table(wanted, table.number, table.name)]
    if not found:
        choices = table_choices((table.number, table.name) for table in tables)
        raise InputError(f"it has no table {wanted!r}. It has {choices}.")
    return found


def several_tables(tables: Iterable[tuple[int, str]]) -> InputError:
    return InputError(f"it holds several tables. Give table, a number or words from {table_choices(tables)}.")


def listed(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - _LISTED} more" if len(unique) > _LISTED else ""
    return ", ".join(map(repr, islice(unique, _LISTED))) + more


def check_consecutive(numbers: Sequence[int], noun: str, where: str = "") -> None:
    """Refuse sorted ages or years that repeat or skip one."""
    for before, after in pairwise(numbers):
        if after == before:
            raise InputError(f"{noun} {after} appears twice{where}. Keep one.")
        if after > before + 1:
            raise InputError(
                f"there is a gap{where}: no figure for {noun} {before + 1}, between {before} and {after}. "
                f"Give one for every {noun}."
            )
