"""SAM as a zone's method."""

from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import joblib
import numpy as np

from inout.arrays import Array
from inout.dynamics.assessed_stock import AssessedStock
from inout.errors import ConvergenceError
from inout.messages import note, warn
from inout.progress import tracked
from inout.statespace.fit import Fit, fit_model
from inout.statespace.laplace import Laplace, Point
from inout.statespace.model import StateSpaceModel
from inout.statespace.sam import estimates
from inout.statespace.sam.build import SamModel, sam_model
from inout.statespace.sam.keys import setting_problems
from inout.statespace.search import minimise
from inout.stock import SamSettings, Stock, Zone

# One run asks for a zone's fit many times: for yields, the bootstrap, peels and advice.
KEPT_FITS = 4
fits: OrderedDict[str, Fit] = OrderedDict()


@dataclass(frozen=True)
class Sam:
    """Fits SAM to a zone's catch and surveys. `Method` documents the members."""

    stock: Stock
    zone: str
    assumes_terminal_f: ClassVar[bool] = False

    @property
    def settings(self) -> SamSettings:
        """The zone's configuration."""
        return self.stock.zones[self.zone].sam or SamSettings()

    @cached_property
    def sam(self) -> SamModel:
        """The zone's model."""
        return sam_model(self.stock, self.zone, self.settings)

    @cached_property
    def fit(self) -> Fit:
        """The fit to the zone's own catch."""
        model = self.sam.model
        key = joblib.hash((model.density, model.data, model.parameters))
        if (fit := fits.get(key)) is None:
            try:
                fit = fits[key] = fit_model(model)
            except ConvergenceError:
                raise ConvergenceError(
                    "SAM did not converge: some N or F has no observation to rest on, as when the "
                    "oldest ages have no catch in the first years. Fold them into the plus group "
                    "with ages, or start later with years."
                ) from None
            if len(fits) > KEPT_FITS:
                fits.popitem(last=False)
        return fit

    def problems(self) -> list[str]:
        if isinstance(self.settings, SamSettings):
            return setting_problems(self.stock, self.zone, self.settings)
        return []  # they could not be read, which the stock has said

    def assess(self, catch: Array | None = None) -> AssessedStock:
        self._tell_of_doubts()
        if catch is not None:
            return replace(self._over_catch_years(self._states_for(catch)), catch=catch)
        return replace(
            self.assessed(self.fit.point.states),
            diagnostics=estimates.diagnostics(self.sam, self.fit),
            yearly=estimates.yearly_series(self.sam, self.fit, self.stock.mean_f_ages),
            process=estimates.process_error(self.sam, self.fit),
            draws=lambda generator, size: self.assessed(self.fit.draws(generator, size)),
        )

    def perturbed(
        self, around: AssessedStock, catch: Array, f_factor: Array, generator: np.random.Generator
    ) -> AssessedStock:
        # The fit's own uncertainty stands in for the assumed errors of catches and terminal F.
        errors = self.fit.draws(generator, len(catch)) - self.fit.point.states
        factors = self._over_catch_years(errors[:, None])
        return replace(around, catch=catch, n=around.n * factors.n, f=around.f * factors.f)

    def settled(self) -> Zone:
        return self.stock.zones[self.zone]

    def peeled(self, years: int) -> AssessedStock:
        """As SAM does, take the years off each fleet, counted from that fleet's own last."""
        if not years:
            return self.assessed(self.fit.point.states)
        model = self.sam.model
        seen = model.data["seen"].copy()
        for fleet, own in zip(self.sam.fleets, self.sam.keys.split(seen), strict=True):
            own[max(fleet.last_row + 1 - years, 0) :] = False
        shorter = self.sam.seeing(seen).first_years(model.years - years)
        return self.assessed(self.refit(shorter).states)

    def assessed(self, states: Array) -> AssessedStock:
        """The stock that some states describe."""
        return estimates.assessed_from(self.sam, states, self.stock.extent.plus_group)

    def refit(self, model: StateSpaceModel, *near: Point) -> Point:
        """Fit a variant of the model, from the zone's own fit or from the fits `near` it."""
        laplace, (*earlier, last) = Laplace(model), near or (self.fit.point,)
        starts = [(last.parameters, last.states[: model.years]), (None, laplace.first_states)]
        if earlier:  # go on as from the one before
            parameters, states = earlier[-1].parameters, earlier[-1].states
            starts.insert(0, (2 * last.parameters - parameters, 2 * last.states - states))
        for start in starts:
            if (optimum := minimise(laplace, *start)) and optimum.is_sound:
                return optimum.point
        raise ConvergenceError("SAM did not converge on the changed data.")

    def _states_for(self, catch: Array) -> Array:
        """Refit for each table of catches. A cell that the zone's own catch lacks stays out."""
        if not self.fit.converged:
            raise ConvergenceError(
                "SAM did not converge, so nothing can rest on it. Run inout sam to see why."
            )
        model, rows = self.sam.model, self._catch_rows
        tables, size = catch.reshape(-1, *catch.shape[-2:]), catch.shape[-1]
        own = self.sam.data.catch_n.values[rows]
        seen, points, found = model.data["seen"][rows, :size], [self.fit.point], {}
        order = np.argsort(np.abs(tables - own).sum(axis=(1, 2)), kind="stable")
        for at in tracked(order, "SAM at each β"):
            if np.array_equal(tables[at], own):
                found[at] = self.fit.point.states
                continue
            observed = model.data["observed"].copy()
            np.log(tables[at], out=observed[rows, :size], where=seen)
            points = [points[-1], self.refit(model.with_data(observed=observed), *points)]
            found[at] = points[-1].states
        states = np.array([found[at] for at in range(len(tables))])
        return states.reshape(*catch.shape[:-2], *states.shape[1:])

    @property
    def _catch_rows(self) -> slice:
        first = self.sam.keys.years.index(self.stock.extent.years[0])
        return slice(first, first + len(self.stock.extent.years))

    def _over_catch_years(self, states: Array) -> AssessedStock:
        return self.assessed(states).over(self.stock.extent.years)

    def _tell_of_doubts(self) -> None:
        fit, zone, given = self.fit, note(f"common.zone_{self.zone}"), self.stock.zones[self.zone]
        if unused := [
            k for k in ("terminal_f", "xsa", "separable") if getattr(given, k) is not None
        ]:
            warn(note("sam.others_unused", zone=zone, keys=unused))
        if len(self.sam.fleets) == 1:
            warn(note("sam.no_survey", zone=zone))
        if self.settings.heavy_tails:
            warn(note("sam.many_optima", zone=zone))
        names, scopes = estimates.parameter_names(self.sam), estimates.parameter_scopes(self.sam)
        described = [
            note("sam.parameter_at", name=name, scope=scope, value=value)
            if str(scope)
            else note("sam.whole_parameter_at", name=name, value=value)
            for name, scope, value in zip(names, scopes, fit.point.parameters, strict=True)
        ]
        if not fit.converged:
            steepest = int(np.abs(fit.point.gradient * fit.free).argmax())
            slope = abs(fit.point.gradient[steepest])
            warn(note("sam.not_converged", zone=zone, parameter=described[steepest], slope=slope))
        if fit.undetermined.size:
            parameters = [described[at] for at in fit.undetermined]
            warn(note("sam.undetermined", zone=zone, parameters=parameters))
