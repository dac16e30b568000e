"""Production models: equilibrium, dynamic, their variants, several species and fleets.

Names are imported when first used, so that `inout.production.curves` needs only NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from inout.production.catalogue import MODELS
    from inout.production.fitting import compare, fit, fit_models
    from inout.production.result import Fit

__all__ = ["MODELS", "Fit", "compare", "fit", "fit_models"]

_MODULES = ("fitting", "catalogue", "result")


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
