import sys
from importlib.util import find_spec

import pytest

import scenmat as sm
from scenmat.mortality import as_mortality, read_improvement_scale, read_life_table

XML = """<XTbML><ContentClassification><ContentType>Annuitant Mortality</ContentType>
<TableName>A table for women</TableName></ContentClassification>
<Table><MetaData><AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>
<Values><Axis><Y t="119">0.5</Y><Y t="120">1</Y></Axis></Values></Table></XTbML>"""


def test_a_number_names_a_table_in_pymort_which_is_not_imported(tmp_path, monkeypatch):
    (tmp_path / "pymort" / "table_xml").mkdir(parents=True)
    (tmp_path / "pymort" / "__init__.py").write_text("raise RuntimeError")
    (tmp_path / "pymort" / "table_xml" / "t7.xml").write_text(XML)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pymort", raising=False)
    table = as_mortality("SOA: 7")
    assert list(table.death_chances(119, sex="female")) == [0.5, 1]
    assert table.to_dict() == {"kind": "file", "path": "soa:7"}
    with pytest.warns(sm.ScenmatWarning, match="female figures in soa:7"):
        table.death_chances(119, sex="male")
    for name, message in ("soa:8", "no table 8"), ("soa:seven", "no table number"):
        with pytest.raises(sm.InputError, match=message):
            as_mortality(name)


def test_without_pymort_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymort", None)
    with pytest.raises(sm.InputError, match=r'pip install "\.\[soa\]"'):
        as_mortality("soa:3534")


@pytest.mark.skipif(find_spec("pymort") is None, reason="needs the soa extra")
@pytest.mark.parametrize(
    ("name", "sex", "retirees", "employees", "scale"),
    [
        ("pri2012-mp2020", "male", 3534, 3532, 3610),
        ("pri2012-mp2020", "female", 3533, 3531, 3609),
        ("rp2014-mp2014", "male", 3123, 3123, 3135),
        ("rp2014-mp2014", "female", 3124, 3124, 3136),
        ("pub2010-mp2020", "male", 3400, 3398, 3610),
        ("pub2010-mp2020", "female", 3399, 3397, 3609),
        ("iam2012-g2", "male", 2581, None, 2583),
        ("iam2012-g2", "female", 2582, None, 2584),
        ("up94-aa", "male", 833, None, 924),
        ("up94-aa", "female", 832, None, 923),
        ("annuity2000", "male", 887, None, None),
        ("annuity2000", "female", 886, None, None),
    ],
)
def test_built_in_tables_are_the_societys(name, sex, retirees, employees, scale):
    def published(number, status):
        table = status if retirees == employees else None
        return read_life_table(f"soa:{number}", sex=sex, table=table, close="extend").qx.to_series()

    expected = published(retirees, "Healthy Annuitant").to_dict()
    if employees:
        expected |= published(employees, "Employee").loc[:49].to_dict()
    built_in = as_mortality(name).for_sex(sex)
    assert built_in.qx.to_series().to_dict() == expected
    if scale:
        rates = read_improvement_scale(f"soa:{scale}", sex=sex).to_xarray()
        assert built_in.improvement.to_xarray().equals(rates)
