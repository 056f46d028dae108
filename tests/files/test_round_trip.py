import json
from collections import Counter
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenmat as sm
from scenmat.files import loading
from tests.files.results import STUDY, assert_same
from tests.support import WIDOW, study_of


@pytest.fixture(scope="module")
def result():
    return STUDY.run(chunk_size=20, by_source=True).persist()


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved") / "smiths"
    sm.save(result, folder)
    return folder


def round_trip(result, folder):
    sm.save(result, folder / "result")
    loaded = sm.load(str(folder / "result"))
    assert_same(loaded, result)
    return loaded


def with_extras(result):
    return result.assign(
        bequest=result.income.where(result.state == sm.ESTATE).max("year"),
        mean_income=result.income.mean("scenario"),
        overall=result.fees.sum(),
        alive=sm.is_alive(result.state).T,
        narrow=result.inflation.compute().astype("float32"),
        rechunked=result.wealth.chunk(scenario=7, year=30, plan=2),
        remark=("plan", ["naïve\0", ""]),
        **{"a.b": (("Odd dim/..", "plan"), [[np.nan, -0.0], [np.inf, 5e-324]]), "a": ("Odd dim/..", [1, 2])},
    )


FORMS = {
    "numpy": lambda r: r.compute(),
    "some plans": lambda r: r.sel(plan=["spending"]),
    "one plan": lambda r: r.sel(plan="spending"),
    "slice": lambda r: r.isel(scenario=slice(45, 5, -3), year=slice(2, 9)),
    "resampled": lambda r: r.isel(scenario=[30, 2, 30], plan=[1, 1, 0]),
    "one cell": lambda r: r.isel(scenario=3, year=0, plan=0),
    "transposed": lambda r: r.transpose("year", "scenario", ...),
    "no labels": lambda r: r.drop_vars(["scenario", "plan"]),
    "no matrices": lambda r: r.drop_dims("scenario"),
    "nothing": lambda r: xr.Dataset(attrs=r.attrs),
    "extra variables": with_extras,
    "precise values": lambda r: r.merge(STUDY.value()),
}


@pytest.mark.parametrize("form", FORMS)
def test_whatever_a_user_makes_of_a_result_comes_back(form, result, tmp_path):
    round_trip(FORMS[form](result), tmp_path)


@pytest.mark.parametrize(
    "labels",
    [
        ["crash", "boom", "crash 2"],
        pd.Index(["a", "b", "c"]),
        [0.5, 1.5, 9],
        np.array([7, 8, 9], "uint16"),
        np.array(["1966-01-01", "NaT", "2000-01-01"], "datetime64[s]"),
        np.array([1, "NaT", 3], "timedelta64[ns]"),
    ],
)
def test_given_scenario_labels_come_back(labels, result, tmp_path):
    given = result[["returns"]].isel(scenario=slice(3)).assign_coords(scenario=labels)
    assert "deflator" not in round_trip(STUDY.run(given=given, chunk_size=2)[["income"]], tmp_path)


def test_a_historical_result_keeps_its_start_years(tmp_path):
    rule = {"kind": "constant_spending", "portfolio": {"stocks": 1}}
    loaded = round_trip(study_of(rule, market={"kind": "historical"}, scenarios=69).run(), tmp_path)
    assert list(loaded.coords["start_year"].values) == list(range(1928, 1997))
    assert "deflator" not in loaded


def test_attributes_keep_their_types(tmp_path):
    attrs = {
        "plain": ["é", 1, 1.0, True, None, 10**30],
        "nested": {"float": (float("inf"), {2: "two"})},
        "scalar": np.float32(0.1),
        "array": np.array([[1.5, np.nan]]),
    }
    sm.save(xr.Dataset({"x": ((), 1, attrs)}, attrs=attrs), tmp_path)
    loaded = sm.load(tmp_path)
    assert repr(loaded.attrs) == repr(loaded.x.attrs) == repr(attrs)


def test_plan_names_never_become_paths(result, tmp_path):
    round_trip(result[["income"]].assign_coords(plan=["../../up", "CON/é\n%2F"]), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["result"]
    assert {path.name for path in (tmp_path / "result" / "plans").iterdir()} == {
        f"part-00000{number}.parquet" for number in range(6)
    }


def test_pandas_reads_the_tables_as_they_are(result, saved):
    plans = pd.read_parquet(saved / "plans")
    assert list(plans) == ["plan", "scenario", "year", "income", "fees", "wealth", "unpaid"]
    for table, name in [("plans", "income"), ("assets", "returns"), ("scenarios", "state")]:
        column = pd.read_parquet(saved / table).set_index(list(result[name].dims))[name]
        pd.testing.assert_series_equal(column.sort_index(), result[name].to_series().sort_index())


def test_a_loaded_result_has_the_study_the_versions_and_the_same_summary(result, saved):
    loaded = sm.load(saved)
    assert sm.Study.from_dict(json.loads(loaded.study)) == STUDY
    assert loaded.encoding["format"] == 1
    assert loaded.encoding["versions"]["numpy"] == np.__version__
    pd.testing.assert_frame_equal(sm.summarize(loaded), sm.summarize(result), check_exact=True)


def test_a_loaded_result_serves_as_given(result, saved):
    xr.testing.assert_equal(STUDY.replace(seed=99).run(given=sm.load(saved), by_source=True), result)


def test_only_the_variable_plan_and_chunk_asked_for_are_read(saved, monkeypatch):
    reads, read_block = [], loading.read_block

    def spy(path, name, *rest):
        reads.append((path.parent.name, path.name, name))
        return read_block(path, name, *rest)

    monkeypatch.setattr(loading, "read_block", spy)
    loaded = sm.load(saved)
    assert all(table.startswith("by_") for table, *_ in reads)
    assert isinstance(loaded.indexes["scenario"], pd.RangeIndex)
    reads.clear()
    loaded.fees.sel(plan="spending", scenario=25).compute()
    assert reads == [("plans", "part-000004.parquet", "fees")]


def test_loaded_chunks_are_the_engines_with_each_year_contiguous(result, saved):
    income = sm.load(saved).income.data
    assert income.chunks == result.income.data.chunks
    assert income.to_delayed()[0, 1, 0].compute()[0, :, 5].flags.c_contiguous


def test_a_large_array_is_cut_into_parts(tmp_path):
    matrix = xr.Dataset({"state": (("scenario", "year"), np.ones((70_000, 2), "int8"))})
    assert round_trip(matrix, tmp_path).chunksizes["scenario"] == (65_536, 4464)


def test_each_chunk_is_paid_once(tmp_path):
    calls = Counter()

    class Counted(sm.Strategy):
        def pay(self, client, market):
            calls[int(client.scenario[0])] += 1
            return sm.is_alive(client.state) * 1.0

    study = study_of(Counted(), client=WIDOW.replace(budget=0), scenarios=30)
    result = study.run(chunk_size=10, by_source=True)
    sm.save(result.assign(mean=result.income.mean("scenario")), tmp_path)
    assert calls == {0: 1, 10: 1, 20: 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.income, "to_dataset"),
        (lambda r: STUDY, "not a Study"),
        (lambda r: r.isel(plan=[]), "no plan"),
        (lambda r: r.assign(z=r.income * 1j), "'z' cannot be saved as complex128"),
        (lambda r: r.assign(z=("plan", np.array([{}, None]))), "'z' cannot be saved: it holds objects"),
        (lambda r: r.assign(z=("plan", pd.Categorical(["a", "b"]))), "'z' cannot be saved as category"),
        (lambda r: r.assign(z=("plan", ["\ud800", ""])), "not valid Unicode"),
        (lambda r: r.assign(z=("plan", da.ones(2).map_blocks(np.exp, dtype=int))), "int64 array declared"),
        (lambda r: r.assign({3: r.state}), "the name 3"),
        (lambda r: r.stack(cell=["scenario", "year"]), "the index of 'cell'"),
        (lambda r: r.set_xindex("source_name"), "the index of 'source_name'"),
        (lambda r: r.assign_attrs(where=Path()), "attribute 'where' of the result"),
        (lambda r: r.assign(z=r.age.assign_attrs(rule=len)), "attribute 'rule' of 'z'"),
    ],
)
def test_what_cannot_be_kept_is_refused(change, message, result, tmp_path):
    with pytest.raises(sm.InputError, match=message):
        sm.save(change(result), tmp_path / "result")
    assert not (tmp_path / "result").exists()
