"""Lifetime distributions, an honest fitter, and the papers that the lifelib book reproduces.

The names in ``__all__`` are the whole public interface; every submodule is internal. They are
listed in ``__init__.pyi`` and load on first use, which keeps the command line quick to start.
"""

import lazy_loader as _lazy

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
