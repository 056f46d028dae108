"""Retirement income analysis with scenario matrices.

The public names are listed in `__init__.pyi`. Each loads on first use, so the import itself is quick.
"""

import lazy_loader

from scenmat.core.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
