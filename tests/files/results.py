"""Small results to save, and a comparison that is stricter than xarray's."""

import numpy as np
import xarray as xr

import scenmat as sm
from tests.support import SMITHS

PLANS = {
    "annuity": [{"kind": "social_security", "couple": 40_000, "single": 30_000}, {"kind": "fixed_annuity"}],
    "spending": [{"kind": "constant_spending", "rate": 0.06}],
}
STUDY = sm.Study(client=SMITHS, plans=PLANS, scenarios=50, seed=3)


def assert_same(loaded, original):
    """Identical, down to the order of variables, their types and their bits."""
    loaded, original = loaded.compute(), original.compute()
    xr.testing.assert_identical(loaded, original)
    assert list(loaded.data_vars) == list(original.data_vars)
    for name, variable in original.variables.items():
        assert loaded[name].dtype == variable.dtype, name
        if variable.dtype != np.dtype(object):
            assert loaded[name].values.tobytes() == variable.values.tobytes(), name


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
