"""The client's and the market's matrices for one chunk of scenarios.

Each is laid out with scenarios last, so that one year's values are contiguous.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scenmat.client import Lives
from scenmat.core.arrays import Floats, Ints, States
from scenmat.core.buffers import new_matrix
from scenmat.core.errors import InputError
from scenmat.core.randomness import BLOCK_SIZE, Block, Rows, fill_by_block
from scenmat.market import Market


@dataclass(frozen=True)
class Draws:
    """Draws any scenarios of one study."""

    lives: Lives
    market: Market
    seed: int

    def state(self, rows: Rows) -> States:
        return self.lives.draw_states(rows, self.seed)

    def returns(self, rows: Rows) -> Floats:
        returns = new_matrix((len(self.market.risky_assets) + 1, self.lives.years, len(rows)))
        self._fill(returns[:-1], self.market.draw_returns, rows)
        returns[-1] = self.market.riskfree
        return returns

    def inflation(self, rows: Rows) -> Floats:
        inflation = new_matrix((self.lives.years, len(rows)))
        self._fill(inflation, self.market.draw_inflation, rows)
        return inflation

    def start_year(self, rows: Rows) -> Ints:
        starts = self.market.start_years
        assert starts is not None
        return np.asarray(starts[np.asarray(rows) % len(starts)])

    def deflator(self, returns: Floats) -> Floats:
        return self.market.deflator(returns[:-1])

    def _fill(self, out: Floats, draw: Callable[[Block], Floats], rows: Rows) -> None:
        expected = (*out.shape[:-1], BLOCK_SIZE)
        method = f"{type(self.market).__name__}.{draw.__name__}"

        def checked(block: Block) -> Floats:
            drawn = np.asarray(draw(block))
            if drawn.shape != expected:
                raise InputError(f"{method} returned the shape {drawn.shape}. It must be {expected}.")
            if not (drawn.min() >= -1 and drawn.max() < np.inf):
                raise InputError(f"{method} returned NaN, infinity or a rate below −1. Rates are fractions.")
            return drawn

        fill_by_block(out, checked, rows, self.seed, self.lives.years)


def price_level(inflation: Floats) -> Floats:
    """1 in the first year, then the product of 1 + each earlier year's inflation."""
    level = new_matrix(inflation.shape)
    level[0] = 1
    for t in range(1, len(level)):
        np.multiply(level[t - 1], 1 + inflation[t - 1], out=level[t])
    return level
