"""The `scenmat` command."""

from scenmat.cli.commands import main

__all__ = ["main"]
