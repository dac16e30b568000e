"""The one result of every single-stock fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from inout.arrays import Array
from inout.display import Part, Plotted
from inout.errors import InputError
from inout.messages import Language, Note, note, warn
from inout.production.estimation.criterion import SumOfSquares
from inout.production.estimation.inverse import implied_path
from inout.production.series import listed

SUPPORTED = ("estimated", "weak")
REFERENCE_POINTS = ("msy", "effort_msy")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Plotted):
    """A fitted production model.

    Attributes
    ----------
    status
        ``estimated``; ``weak``, when the figures are given but imply an implausible rate of
        increase; or ``ridge``, ``degenerate`` or ``not_converged``, when `msy` is None,
        `reasons` say why and what to fix, and `parameters` only show where the search stopped.
    parameters, standard_errors
        The model's parameters and what follows from them, in the data's units. Errors come from
        the linearised model; a quantity that is fixed has None.
    free
        The names of the parameters that were estimated.
    series
        By year: the data as used, ``observed``, ``fitted`` and ``residual`` for the quantity that
        the model is fitted to, and the model's own series, such as ``biomass`` on 1 January.
    explained
        1 − residual sum / the same criterion about the mean.
    aicc
        Akaike's small-sample criterion. It compares fits to the same observations.
    """

    model: str
    method: str
    settings: Mapping[str, Any]
    status: str
    converged: bool
    reasons: tuple[Note, ...]
    warnings: tuple[Note, ...]
    parameters: Mapping[str, float | None]
    standard_errors: Mapping[str, float | None]
    free: tuple[str, ...]
    series: xr.Dataset
    residual_sum: float
    explained: float | None
    aicc: float | None
    _problem: SumOfSquares = field(kw_only=True)
    _point: Array = field(kw_only=True)

    @property
    def gives_msy(self) -> bool:
        """Whether the fit supports its figures, firmly or weakly."""
        return self.status in SUPPORTED

    @property
    def msy(self) -> float | None:
        """Maximum sustainable yield, or None if the fit does not support one."""
        return self.parameters.get("msy") if self.gives_msy else None

    @property
    def effort_msy(self) -> float | None:
        """The steady effort that gives MSY, or None if the fit does not support one."""
        return self.parameters["effort_msy"] if self.gives_msy else None

    @property
    def correlation(self) -> float | None:
        """For a straight line at equilibrium, the correlation of U or ln U with effort."""
        if (
            self.model not in ("schaefer", "fox", "composite")
            or self.free != ("a", "b")
            or self.explained is None
        ):
            return None
        return float(np.copysign(max(self.explained, 0) ** 0.5, self.parameters["b"] or 0))

    @property
    def observations(self) -> int:
        """How many observations were fitted."""
        return self._problem.observed.size

    @property
    def effort_range(self) -> tuple[float, float]:
        """The lowest and highest effort in the fit: outside them the model is extrapolated."""
        return float(self.series["effort"].min()), float(self.series["effort"].max())

    def equilibrium_cpue(self, effort: ArrayLike, covariate: float | None = None) -> Array:
        """CPUE after a long time at each effort, shaped like ``effort``; zero past collapse.

        ``covariate`` is an area or an environment, by default the one at which MSY is stated.
        """
        efforts = np.asarray(effort, dtype=float)
        if not (np.isfinite(efforts) & (efforts >= 0)).all():
            raise InputError("Every effort must be a number, zero or more.")
        p = self._problem.parameters.values(self._point[None])
        with np.errstate(all="ignore"):
            cpue = self._problem.model.equilibrium_cpue(p, efforts.ravel(), covariate)
        return cpue.reshape(efforts.shape)

    def equilibrium(
        self, effort: ArrayLike | None = None, covariate: float | None = None
    ) -> xr.Dataset:
        """Equilibrium ``cpue`` and ``yield`` by effort, and whether each is ``extrapolated``.

        The default efforts run from zero to past those observed. Asking for one outside those
        observed gives a warning.
        """
        low, high = self.effort_range
        reach = 1.25 * max(high, min(self.effort_msy or 0, 2 * high))
        efforts = np.linspace(0, reach, 201) if effort is None else np.ravel(effort).astype(float)
        cpue, outside = (
            self.equilibrium_cpue(efforts, covariate),
            (efforts < low) | (efforts > high),
        )
        if effort is not None and outside.any():
            warn(note("production.curve_extrapolated", low=low, high=high))
        variables = {"cpue": cpue, "yield": self._catch(efforts, cpue), "extrapolated": outside}
        return xr.Dataset({k: ("effort", v) for k, v in variables.items()}, {"effort": efforts})

    def points(self) -> xr.Dataset:
        """Each year's ``effort``, ``cpue`` and ``yield``, in the units of `equilibrium`."""
        effort = self.series["effort"]
        if self._problem.model.observes == "catch":
            cpue = self.series["catch"] / effort.where(effort > 0)
        else:
            cpue = self.series["cpue"]
        catch = effort.copy(data=self._catch(effort.to_numpy(), cpue.to_numpy()))
        return xr.Dataset({"effort": effort, "cpue": cpue, "yield": catch})

    def _catch(self, effort: Array, cpue: Array) -> Array:
        unit = self._problem.model.catch_unit(self._problem.parameters.values(self._point[None]))
        with np.errstate(all="ignore"):
            return effort * cpue / np.squeeze(unit)

    def implied_covariate(self) -> xr.DataArray:
        """The area, or environment, that would give each year's catch exactly (Laloë 1989).

        It is NaN, with a warning, in a year whose catch no value can give.
        """
        model = self._problem.model
        with np.errstate(all="ignore"):
            path = implied_path(model, self._problem.parameters.values(self._point[None]))
        reached = np.isclose(path["catch"][0], model.column("catch"), rtol=1e-6, atol=0)
        reached &= model.column("effort") > 0
        if not reached.all():
            warn(note("production.unreachable", years=listed(model.table.index[~reached])))
        values = np.where(reached, path[str(model.covariate)][0], np.nan)
        return xr.DataArray(values, {"year": self.series["year"]}, name=model.covariate)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The result as plain data, ready for JSON. What is not estimated is None."""
        estimated = self.gives_msy
        table = self.series.to_dataframe().reset_index()
        return {
            "model": self.model,
            "method": self.method,
            "status": self.status,
            "converged": self.converged,
            "msy": self.msy,
            "effort_msy": self.effort_msy,
            "reasons": [reason.text(lang) for reason in self.reasons],
            "warnings": [warning.text(lang) for warning in self.warnings],
            "parameters": dict(self.parameters) if estimated else None,
            "standard_errors": dict(self.standard_errors) if estimated else None,
            "stopped_at": None if estimated else dict(self.parameters),
            "free": list(self.free),
            "observations": self.observations,
            "residual_sum": self.residual_sum,
            "explained": self.explained,
            "correlation": self.correlation,
            "aicc": self.aicc,
            "settings": dict(self.settings),
            "series": table.astype(object).where(table.notna(), None).to_dict("list"),
        }

    @property
    def notes(self) -> tuple[Note, ...]:
        """The same as `warnings`, under the name that every result has for them."""
        return self.warnings

    def _view(self) -> list[Part]:
        say = Language()
        lines = [f"{self.model}, {self.method}, {self.observations} observations: {self.status}"]
        for name, value in self.parameters.items() if self.gives_msy else ():
            error = self.standard_errors[name]
            spread = "" if error is None else f" ± {float(f'{error:.3g}'):,.10g}"
            lines.append(f"  {name:<18}{say.number(value, ',.6g')}{spread}")
        return [*lines, *(f"! {item}" for item in (*self.reasons, *self.warnings))]
