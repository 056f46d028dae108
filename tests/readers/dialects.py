"""Writes a table as some person or program might have saved it."""

import csv
import io
from dataclasses import dataclass
from decimal import Decimal

import openpyxl
from hypothesis import strategies as st


@dataclass
class Dialect:
    separator: str  # Or "spaces", or "xlsx".
    encoding: str
    newline: str
    decimal: str
    percent: bool
    brackets: bool
    title: bool
    footer: bool
    reverse: bool
    across: bool
    quote_all: bool
    margin: bool

    def rate(self, value):
        if self.separator == "xlsx" and not self.percent:
            return value
        exact = Decimal(str(value)) * (100 if self.percent else 1)
        text = f"{abs(exact):f}".replace(".", self.decimal) + "%" * self.percent
        return text if value >= 0 else f"({text})" if self.brackets else f"-{text}"

    def count(self, value):
        return f"{value:,}".replace(",", "." if self.decimal == "," else ",")

    def write(self, path, header, rows):
        rows = [header, *(rows[::-1] if self.reverse else rows)]
        if self.across:
            rows = [list(row) for row in zip(*rows, strict=True)]
        if self.title:
            rows = [["Übersicht of the figures"], [], *rows]
        if self.footer:
            rows += [[], ["Source: an office of statistics, 2024"]]
        if self.margin and self.separator != "spaces":
            rows = [["", *row, ""] for row in rows]
        if self.separator == "xlsx":
            return write_workbook(path, Data=rows)
        path.write_bytes(self._text(rows).replace("\n", self.newline).encode(self.encoding))
        return path

    def _text(self, rows):
        if self.separator == "spaces":
            return "".join("".join(f"{cell!s:>18}" for cell in row) + "\n" for row in rows)
        text = io.StringIO()
        quoting = csv.QUOTE_ALL if self.quote_all else csv.QUOTE_MINIMAL
        csv.writer(text, delimiter=self.separator, quoting=quoting, lineterminator="\n").writerows(rows)
        return text.getvalue()


dialects = st.builds(
    Dialect,
    separator=st.sampled_from([",", ";", "\t", "|", "spaces", "xlsx"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    decimal=st.sampled_from(".,"),
)


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
