"""Save a result as a folder of Parquet tables, and load it back."""

from scenmat.files.loading import load
from scenmat.files.saving import save

__all__ = ["load", "save"]
