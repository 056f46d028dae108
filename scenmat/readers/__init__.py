"""Readers of the files that people have: one step to a grid of cells, one to its tables, one for each kind."""

from scenmat.readers.returns import read_returns

__all__ = ["read_returns"]
