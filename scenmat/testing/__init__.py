"""Check a strategy against the rules that every strategy must keep."""

from scenmat.testing.check import check_strategy

__all__ = ["check_strategy"]
