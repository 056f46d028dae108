"""Readers of the files that people have.

Bytes become a grid of cells (`files`), the grid yields tables (`tables`), and a small interpreter for each
kind reads those: `returns`, `yields`, and `life_tables` and `scales`, which `scenmat.mortality` wraps.
"""

from scenmat.readers.returns import read_returns
from scenmat.readers.yields import read_yield_curve

__all__ = ["read_returns", "read_yield_curve"]
