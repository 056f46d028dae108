from types import SimpleNamespace

import numpy as np
import pytest

import scenmat as sm
from scenmat_strategies import ConstantSpending, FixedAnnuity, FixedPayout, FixedPercentage
from tests.support import BOB, SMITHS, SUE

STUDY = sm.Study(
    client=SMITHS.replace(
        people=[BOB.replace(age=85), SUE.replace(age=84)],
        mortality=sm.Gompertz(modal_age=92, dispersion=9, last_age=100),
    ),
    scenarios=3000,
    seed=3,
    plans={
        "rule": [FixedPayout(income=9000), ConstantSpending(rate=0.11, survivor=0.8)],
        "mix": [FixedAnnuity(share=0.5, indexed=False, survivor=0.6), FixedPercentage(rate=0.1)],
    },
)


@pytest.fixture(scope="session")
def computed():
    return STUDY.run().compute()


@pytest.fixture(params=["in memory", "in chunks"])
def result(request, computed):
    return computed if request.param == "in memory" else STUDY.run(chunk_size=700)


@pytest.fixture(scope="session")
def raw(computed):
    """The matrices as plain numpy arrays, for direct calculations."""
    arrays = SimpleNamespace(**{name: variable.to_numpy() for name, variable in computed.data_vars.items()})
    arrays.alive = np.isin(arrays.state, [1, 2, 3])
    arrays.bequest = (arrays.income * (arrays.state == 4)).sum(axis=2)
    arrays.spent = (arrays.wealth == 0) | (arrays.unpaid > 0)  # Each plan has one account.
    arrays.t = np.arange(computed.sizes["year"])
    return arrays
