"""Every single-stock model, by name."""

from collections.abc import Mapping
from typing import Any

from inout.errors import InputError, suggest
from inout.production.models import equilibrium, surplus, variants
from inout.production.models.delay_difference import DerisoSchnute
from inout.production.models.model import Model

OPTIONS = ("window", "weights", "lag", "time", "driver", "criterion", "delay", "form", "response")
METHODS = ("dynamic", "equilibrium")
_FAMILY: dict[str, tuple[type[Model], ...]] = {
    "schaefer": (surplus.Schaefer, equilibrium.Equilibrium),
    "fox": (surplus.Fox, equilibrium.Exponential),
    "pella_tomlinson": (surplus.PellaTomlinson, equilibrium.Generalised),
    "inaccessible": (variants.Inaccessible,),
    "inaccessible_area": (variants.InaccessibleByArea,),
    "inaccessible_environment": (variants.InaccessibleByEnvironment,),
    "variable_catchability": (variants.VariableCatchability,),
    "walter": (variants.Walter,),
    "marchesseault": (variants.Marchesseault,),
    "deriso_schnute": (DerisoSchnute,),
    "freon_abundance": (equilibrium.FreonAbundance,),
    "freon_catchability": (equilibrium.FreonCatchability,),
    "freon_both": (equilibrium.Freon,),
    "csirke_caddy": (equilibrium.CsirkeCaddy,),
    "csirke_caddy_index": (equilibrium.CsirkeCaddyIndex,),
    "composite": (equilibrium.Composite,),
}
MODELS = tuple(_FAMILY)


def find_model(name: str, method: str | None, options: Mapping[str, Any]) -> type[Model]:
    """A model's class. With no method it is dynamic, unless the options average or lag effort."""
    if name not in MODELS:
        raise InputError(f"Unknown production model {name!r}. {suggest(str(name), MODELS)}")
    kinds = {kind.method: kind for kind in _FAMILY[name]}
    if method is None:
        averaged = any(option in equilibrium.Equilibrium.defaults for option in options)
        return _FAMILY[name][-1 if averaged else 0]
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}. {suggest(str(method), METHODS)}")
    if method not in kinds:
        raise InputError(f"{name} has no {method} method. Leave the method out.")
    return kinds[method]
