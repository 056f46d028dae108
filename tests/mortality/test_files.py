import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import scenmat as sm
from scenmat.core.fields import case_folder
from scenmat.mortality import as_mortality, read_improvement_scale, read_life_table

BOTH = "age,male,female\n118,0.4,0.3\n119,0.5,0.4\n120,1,1"
SCALE = "sex,age,2021,2022\nmale,118,0.01,0.02\nfemale,118,0.03,0.04"


@pytest.fixture
def file(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def kannisto(age):
    return 1 - math.exp(-1 / (1 + math.exp(-0.12 * (age - 100))))


def rows_to(last_age):
    return "age,qx\n" + "".join(f"{age},{kannisto(age)}\n" for age in range(60, last_age + 1))


def test_a_file_of_both_sexes_serves_each_person(file):
    table = read_life_table(file(BOTH))
    assert list(table.death_chances(118, sex="M")) == [0.4, 0.5, 1]
    assert list(table.death_chances(118, sex="F")) == [0.3, 0.4, 1]
    with pytest.raises(sm.InputError, match='Give sex = "male" or "female"'):
        _ = table.qx
    assert table.replace(sex="female").qx.sel(age=119) == 0.4


def test_one_sex_is_not_applied_to_the_other_in_silence(file):
    unmarked = file("age,qx\n119,0.5\n120,1", "unmarked.csv")
    assert read_life_table(unmarked).death_chances(119, sex="female")[0] == 0.5
    for table in read_life_table(file(BOTH), sex="male"), read_life_table(unmarked, sex="male"):
        with pytest.warns(sm.ScenmatWarning, match="male figures .* applied to a female"):
            table.death_chances(119, sex="female")
    mens_scale = read_improvement_scale(file(SCALE, "scale.csv"), sex="male")
    with pytest.warns(sm.ScenmatWarning, match="male figures in scale.csv"):
        read_life_table(file(BOTH), year=2020, improvement=mens_scale).death_chances(119, sex="F", year=2021)


@pytest.mark.parametrize("text", [rows_to(100), rows_to(100) + "101 and over,1"])
def test_a_short_table_is_extended_and_says_so(file, text):
    with pytest.warns(sm.ScenmatWarning, match="after age 100.*extended to age 120"):
        table = read_life_table(file(text))
    np.testing.assert_allclose(table.death_chances(90), [*map(kannisto, range(90, 120)), 1])
    assert table.qx.size == len(text.splitlines()) - 1


@pytest.mark.parametrize(
    ("text", "close", "expected"),
    [
        ("age,qx\n99,0.3\n100,0.4", "last_age", [0.3, 1]),
        ("age,lx\n99,10\n100,7\n101,2", "last_age", [0.3, 5 / 7, 1]),
        ("age,lx\n99,10\n100,7\n101,0\n102,0", None, [0.3, 1]),
        ("age,qx\n99,0.3\n100,1\n101,1\n102,0", None, [0.3, 1]),
        ("age,qx\n99,0.8", "extend", [0.8] * 21 + [1]),
    ],
)
def test_other_endings(file, text, close, expected):
    np.testing.assert_allclose(read_life_table(file(text), close=close).death_chances(99), expected)


def test_a_table_of_working_ages_is_read_but_not_lived_on(file):
    with pytest.warns(sm.ScenmatWarning, match="after age 70"):
        table = read_life_table(file(rows_to(70)))
    with pytest.raises(sm.InputError, match="too young"):
        table.death_chances(65)


def test_several_years_make_a_generational_table(file):
    path = file("age,2020,2021\n117,0.30,0.31\n118,0.40,0.41\n119,0.50,0.51\n120,1,1")
    table = read_life_table(path)
    assert table.qx.sel(age=118, year=2021) == 0.41
    assert list(table.death_chances(117, year=2020)) == [0.30, 0.41, 0.51, 1]
    assert list(read_life_table(path, year=2020).death_chances(117, year=2030)) == [0.3, 0.4, 0.5, 1]
    improved = table.replace(improvement=sm.ImprovementScale(first_age=0, rates=[[0.1]]))
    np.testing.assert_allclose(improved.death_chances(117, year=2020), [0.30, 0.41, 0.51 * 0.9, 1])
    for year, message in (2019, "starts in 2020"), (None, "Give the calendar year"):
        with pytest.raises(sm.InputError, match=message):
            table.death_chances(117, year=year)


@pytest.mark.parametrize("year", [2020, 2021, 2026])
def test_a_life_after_a_tables_last_year_is_warned_of(file, year):
    path = file("age,2020,2021\n65,0.010,0.013\n66,0.011,0.014\n67,0.012,0.015")
    client = {"people": [sm.Person(age=65)], "year": year}
    with pytest.warns(sm.ScenmatWarning, match="table.csv ends in 2021.*Give year = 2021"):
        sm.Client(**client, mortality=read_life_table(path, close="last_age"))
    for remedy in {"year": 2021}, {"improvement": sm.ImprovementScale(first_age=0, rates=[[0.01]])}:
        sm.Client(**client, mortality=read_life_table(path, close="last_age", **remedy))


def test_bare_chances_are_pointed_to_life_table(file):
    qx = read_life_table(file(BOTH), sex="male").qx
    for chances in qx, qx.to_series(), qx.to_numpy(), [0.4, 0.5, 1]:
        with pytest.raises(sm.InputError, match=r"mortality: .*sm\.LifeTable\(first_age"):
            sm.Client(people=[sm.Person(age=118)], mortality=chances)
    table = sm.LifeTable(first_age=118, q=qx)
    assert list(table.death_chances(118)) == [0.4, 0.5, 1]


def test_a_case_names_files_beside_itself_and_survives_json_and_pickle(file, tmp_path):
    file(BOTH), file(SCALE, "scale.csv")
    token = case_folder.set(tmp_path)
    table = as_mortality(
        {"kind": "file", "path": "table.csv", "year": 2020, "improvement": {"path": "scale.csv"}}
    )
    case_folder.reset(token)
    copies = as_mortality(json.loads(json.dumps(table.to_dict()))), pickle.loads(pickle.dumps(table))
    for copy in copies:
        assert copy == table
        chances = copy.death_chances(118, sex="female", year=2021)
        np.testing.assert_allclose(chances, [0.3 * 0.97, 0.4 * 0.97 * 0.96, 1])


def test_improvement_needs_the_tables_year(file):
    with pytest.raises(sm.InputError, match="year: missing"):
        read_life_table(file(BOTH), improvement=file(SCALE, "scale.csv"))


def test_a_scale_from_a_file_serves_other_tables(file):
    path = file("age,rate\n65,0.01\n66,0.02")
    built_in = as_mortality({"kind": "built_in", "name": "pri2012-mp2020", "improvement": str(path)})
    base = as_mortality("pri2012-mp2020").for_sex("male").qx.sel(age=65)
    assert built_in.death_chances(65, sex="male", year=2022)[0] == pytest.approx(base * 0.99**10)
    assert as_mortality(json.loads(json.dumps(built_in.to_dict()))) == built_in
    typed = sm.LifeTable(first_age=65, q=[0.1, 1], year=2020, improvement=read_improvement_scale(path))
    assert typed.death_chances(65, year=2021)[0] == pytest.approx(0.099)


def test_importing_mortality_stays_light():
    heavy = {"pandas", "xarray", "python_calamine", "scenmat.readers", "pymort"}
    code = f"import sys, scenmat.mortality; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
