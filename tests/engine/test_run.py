import subprocess
import sys

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr

import scenmat as sm
from scenmat_strategies import ConstantSpending, FixedAnnuity, SocialSecurity
from tests.support import ROOT, standard_plan, study_of

STUDY = study_of(*standard_plan(), scenarios=4500)
MATRIX = ("scenario", "year")


@pytest.fixture(scope="module")
def whole():
    return STUDY.run().compute()


def refuse_to_compute(*args, **options):
    raise AssertionError("something was computed")


def test_run_computes_nothing():
    with dask.config.set(scheduler=refuse_to_compute):
        result = STUDY.replace(scenarios=10_000_000).run(by_source=True)
        again = STUDY.run(given=result)
    assert isinstance(again.income.data, da.Array)
    assert result.income.shape == (1, 10_000_000, 57)


def test_the_variables(whole):
    assert {name: variable.dims for name, variable in whole.data_vars.items()} == {
        **dict.fromkeys(["state", "inflation", "price_level", "deflator"], MATRIX),
        "returns": ("asset", *MATRIX),
        **dict.fromkeys(["income", "fees", "wealth", "unpaid"], ("plan", *MATRIX)),
        "state_probability": ("personal_state", "year"),
        **dict.fromkeys(["age", "mortality", "life_expectancy"], ("person", "year")),
        **dict.fromkeys(["joint_life_expectancy", "real_discount", "nominal_discount"], ("year",)),
    }
    assert all({"long_name", "units"} <= set(variable.attrs) for variable in whole.data_vars.values())
    assert whole.state.dtype == np.int8
    assert (whole.returns.sel(asset="riskfree") == 0.01).all()
    grown = (1 + whole.inflation).cumprod("year").shift(year=1, fill_value=1)
    np.testing.assert_allclose(whole.price_level, grown)


@pytest.mark.parametrize(("chunk_size", "scheduler"), [(777, "threads"), (2048, "sync"), (4499, "threads")])
def test_chunks_and_scheduler_change_nothing(whole, chunk_size, scheduler):
    xr.testing.assert_identical(STUDY.run(chunk_size=chunk_size).compute(scheduler=scheduler), whole)


def test_a_longer_run_starts_with_the_shorter_one(whole):
    xr.testing.assert_equal(STUDY.replace(scenarios=3).run(chunk_size=1), whole.isel(scenario=slice(3)))


def test_other_plans_change_nothing(whole):
    more = STUDY.replace(plans={"other": [FixedAnnuity(indexed=False)], **STUDY.plans})
    xr.testing.assert_equal(more.run().sel(plan=["plan"]), whole)


def test_another_seed_gives_other_futures(whole):
    other = STUDY.replace(seed=2).run()
    for name in ("state", "inflation", "deflator"):
        assert not other[name].equals(whole[name])


def test_what_nothing_reads_is_not_drawn():
    class NoInflation(sm.LognormalMarket):
        def draw_inflation(self, block):
            raise ZeroDivisionError

    assert sm.present_values(STUDY.replace(market=NoInflation()).run()).sum() > 0
    with pytest.raises(ZeroDivisionError):
        sm.summarize(study_of(FixedAnnuity(indexed=False), market=NoInflation()).run())


def test_sources_add_up_and_are_told_apart():
    rule = ConstantSpending(share=0.5)
    result = study_of(SocialSecurity(couple=2, single=1, name="state"), rule, rule).run(by_source=True)
    assert list(result.source_name.values) == ["state", "constant_spending", "constant_spending 2"]
    assert result.source_income.sel(source="plan: state").max() == 2
    np.testing.assert_allclose(result.source_income.sum("source"), result.income.sel(plan="plan"))


@pytest.mark.parametrize("chunk_size", [0, -5, 1.5, "big"])
def test_a_bad_chunk_size_is_refused(chunk_size):
    with pytest.raises(sm.InputError, match="chunk_size"):
        STUDY.run(chunk_size=chunk_size)


def test_describing_a_study_loads_nothing_heavy():
    code = (
        "import sys, scenmat as sm, scenmat_strategies\n"
        "sm.Study.from_file('clients/smiths.toml')\n"
        "print(*{'pandas', 'xarray', 'dask', 'matplotlib', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == ""
