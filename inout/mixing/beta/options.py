"""The options of an assessment."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from inout.errors import suggest
from inout.limits import MAX_REPLICATES
from inout.production.models.curves import CURVES
from inout.signatures import names_in
from inout.stock.settings import Settings

DYNAMIC = tuple(f"dynamic_{model}" for model in CURVES)


class Options(Settings):
    """How β is estimated.

    Attributes
    ----------
    level
        The confidence level of every interval.
    models
        Production models for curve matching: ``schaefer``, ``fox`` and ``pella_tomlinson`` fitted
        at equilibrium, or out of equilibrium with ``dynamic_`` before the name.
    window
        Years over which effort is averaged (Fox 1975).
    effort_range
        The multipliers over which the curves are compared. Default: those observed.
    replicates, seed, catch_cv, terminal_f_cv
        The bootstrap: its size (0 for none), its seed, and the coefficients of variation that it
        assumes for each catch at age and for each zone's terminal F.
    joint
        Whether to fit the joint model.
    recruitment
        That of the yield curves: constant, or a stock-recruit curve. It does not change β.
    """

    level: float = Field(default=0.9, ge=0.5, le=0.999)
    models: Annotated[tuple[str, ...], BeforeValidator(names_in)] = Field(
        default=("fox", "schaefer", "pella_tomlinson"), min_length=1
    )
    window: int = Field(default=5, ge=1, le=1000)
    effort_range: tuple[float, float] | None = None
    replicates: int = Field(default=1000, ge=0, le=MAX_REPLICATES)
    seed: int = Field(default=0, ge=0)
    catch_cv: float = Field(default=0.15, ge=0, le=1)
    terminal_f_cv: float = Field(default=0.2, ge=0, le=1)
    joint: bool = True
    recruitment: Literal["constant", "beverton_holt", "ricker", "segmented"] = "constant"

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        known = (*CURVES, *DYNAMIC)
        if unknown := [model for model in self.models if model not in known]:
            raise ValueError(f"models: found {unknown[0]!r}. {suggest(unknown[0], known)}")
        if self.effort_range and not 0 <= self.effort_range[0] < self.effort_range[1]:
            raise ValueError("effort_range: give two multipliers, 0 or more, from low to high.")
        if 0 < self.replicates < (fewest := round(2 / (1 - self.level))):
            raise ValueError(f"replicates: give 0, or at least {fewest} for this level.")
        return self
