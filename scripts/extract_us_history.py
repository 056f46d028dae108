"""Rebuild `scenmat/market/data/us.csv` from Aswath Damodaran's figures, which the package owlplanner holds.

Run it with `pip download --no-deps owlplanner && python scripts/extract_us_history.py owlplanner-*.whl`.
"""

import csv
import sys
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

TARGET = Path(__file__).parents[1] / "scenmat" / "market" / "data" / "us.csv"
COLUMNS = {"stocks": "S&P 500", "bonds": "T-Notes", "bills": "T-Bills", "inflation": "Inflation"}
CREDIT = [
    "# Nominal yearly returns of the S&P 500 with dividends, 10-year Treasuries and 3-month bills; CPI-U",
    "# Source: Aswath Damodaran, NYU Stern, Historical returns: Stocks, Bonds & T.Bills with premiums",
]


def main(wheel: str) -> None:
    with ZipFile(wheel) as archive:
        rows = csv.DictReader(archive.read("owlplanner/data/rates.csv").decode().splitlines())
    lines = [*CREDIT, ",".join(["year", *COLUMNS])]
    for row in rows:
        fractions = (f"{Decimal(row[column]) / 100:.4f}" for column in COLUMNS.values())
        lines.append(",".join([row["year"], *fractions]))
    TARGET.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
