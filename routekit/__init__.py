"""Least-time vessel routes through changing ocean waves.

The public surface is ``routekit.__all__``, listed in ``__init__.pyi``. Names load on first use,
so that ``routekit --help`` imports no heavy library.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
