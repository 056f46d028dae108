"""US Social Security."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pydantic import Field

import scenmat as sm

if TYPE_CHECKING:
    import xarray as xr


@sm.register("social_security")
class SocialSecurity(sm.Strategy):
    """Real benefits while two are alive, and while one is."""

    couple: sm.Amount = Field(description="the yearly benefit while two are alive")
    single: sm.Amount = Field(description="the yearly benefit while one is alive")

    reads = ()

    def pay(self, client: xr.Dataset, market: xr.Dataset) -> xr.DataArray:
        return sm.by_state(client, [0, self.single, self.single, self.couple, 0])
