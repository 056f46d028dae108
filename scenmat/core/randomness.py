"""Random streams that make scenario i a function of the seed and i alone."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenmat.core.arrays import Ints

BLOCK_SIZE = 2048  # Changing it changes every scenario of every seed.


@dataclass(frozen=True)
class Block:
    """A fixed run of consecutive scenarios, which is always drawn whole."""

    seed: int
    number: int
    years: int

    @property
    def scenarios(self) -> Ints:
        """The numbers of the block's scenarios."""
        return np.arange(self.number * BLOCK_SIZE, (self.number + 1) * BLOCK_SIZE)

    @property
    def shape(self) -> tuple[int, int]:
        """(years, scenarios): the shape of a matrix drawn for this block."""
        return self.years, BLOCK_SIZE

    def random(self, purpose: str) -> np.random.Generator:
        """A fresh generator. The same purpose gives the same numbers, and others are independent of it."""
        key = (zlib.crc32(purpose.encode()), self.number)
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key)))


def fill_by_block(
    out: NDArray[Any], draw: Callable[[Block], NDArray[Any]], rows: range, seed: int, years: int
) -> None:
    """Fill `out`, whose last axis is the scenarios in `rows`, with those scenarios' part of each block."""
    for number in range(rows.start // BLOCK_SIZE, (rows.stop - 1) // BLOCK_SIZE + 1):
        offset = number * BLOCK_SIZE
        start, stop = max(rows.start, offset), min(rows.stop, offset + BLOCK_SIZE)
        drawn = draw(Block(seed, number, years))
        out[..., start - rows.start : stop - rows.start] = drawn[..., start - offset : stop - offset]
