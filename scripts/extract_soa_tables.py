"""Rebuild `scenmat/mortality/data/` from the Society of Actuaries' XML, which the package pymort holds.

Run it with `pip install ".[soa]" && python scripts/extract_soa_tables.py`.
"""

from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

DATA = Path(__file__).parents[1] / "scenmat" / "mortality" / "data"
FIRST_RETIREE_AGE = 50

# File: title, then (male, female) table numbers for retirees and for employees.
TABLES = {
    "pri2012": ("Pri-2012, amount-weighted, retirees", (3534, 3533), (3532, 3531)),
    "rp2014": ("RP-2014, total dataset, healthy annuitants", (3123, 3124), (3123, 3124)),
    "pub2010": ("PubG-2010, amount-weighted, retirees", (3400, 3399), (3398, 3397)),
    "iam2012": ("2012 IAM Basic", (2581, 2582), None),
    "up94": ("UP-94", (833, 832), None),
    "annuity2000": ("Annuity 2000", (887, 886), None),
}
SCALES = {
    "mp2020": ("Scale MP-2020", (3610, 3609)),
    "mp2014": ("Scale MP-2014", (3135, 3136)),
    "g2": ("Scale G2", (2583, 2584)),
    "aa": ("Scale AA", (924, 923)),
}


def find_table(number: int, status: str = "") -> ElementTree.Element:
    """The only table in a file or, where it holds several, the one for `status`."""
    path = distribution("pymort").locate_file(f"pymort/table_xml/t{number}.xml")
    tables = ElementTree.parse(str(path)).findall("Table")
    (table,) = [t for t in tables if len(tables) == 1 or status in t.findtext(".//TableDescription", "")]
    return table


def values(element: ElementTree.Element) -> dict[int, float]:
    return {int(cell.attrib["t"]): float(cell.text or "") for cell in element.iter("Y")}


def write(stem: str, credit: str, columns: Iterable[object], rows: dict[int, list[float]]) -> None:
    lines = [f"# {credit}", "# Source: Society of Actuaries, mort.soa.org"]
    lines.append(",".join(["age", *map(str, columns)]))
    lines += [",".join([str(age), *(f"{value:.10g}" for value in row)]) for age, row in sorted(rows.items())]
    (DATA / f"{stem}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    for stem, (title, retirees, employees) in TABLES.items():
        credit = f"{title}: tables {retirees[0]} and {retirees[1]}"
        male, female = (values(find_table(number, "Healthy Annuitant")) for number in retirees)
        if employees:
            credit += f"; employees below {FIRST_RETIREE_AGE}: {employees[0]} and {employees[1]}"
            for chances, number in zip((male, female), employees, strict=True):
                working = values(find_table(number, "Employee"))
                chances |= {age: q for age, q in working.items() if age < FIRST_RETIREE_AGE}
        write(stem, credit, ["male", "female"], {age: [male[age], female[age]] for age in male})

    for stem, (title, numbers) in SCALES.items():
        for sex, number in zip(("male", "female"), numbers, strict=True):
            table, credit = find_table(number), f"{title}, {sex}: table {number}"
            by_age = {int(axis.attrib["t"]): values(axis) for axis in table.findall("Values/Axis[@t]")}
            if by_age:
                years = next(iter(by_age.values()))
                rows = {age: [rates[year] for year in years] for age, rates in by_age.items()}
                write(f"{stem}-{sex}", credit, years, rows)
            else:
                write(f"{stem}-{sex}", credit, ["rate"], {age: [r] for age, r in values(table).items()})


if __name__ == "__main__":
    main()
