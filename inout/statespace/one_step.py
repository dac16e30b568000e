"""One-step-ahead residuals (Thygesen et al. 2017), which are standard normal if a model holds."""

import numpy as np
from scipy.special import wrightomega

from inout.arrays import Array
from inout.progress import tracked
from inout.statespace.laplace import Laplace, Point
from inout.statespace.model import StateSpaceModel, places_of, sizes_of
from inout.statespace.search import one_thread


def one_step_residuals(model: StateSpaceModel, point: Point, observed: str, on: str) -> Array:
    """Set each observation against its prediction from those before it; NaN where there is none.

    `observed` names the data, in the order in which they enter, and `on` their switches. The
    model must give the first year's states a proper prior. With v the rise in L that an
    observation brings and g its slope, the residual is sign(g)·√W(g²·e^(2v)/2π), W being
    Lambert's function.
    """
    seen = np.asarray(model.data[on], bool)
    switches = places_of(sizes_of(model.keys()) | sizes_of(model.data))[on]
    residuals, states = np.full(seen.shape, np.nan), point.states.copy()
    with one_thread():
        for year in tracked(np.flatnonzero(seen.any(axis=1)), "One-step-ahead residuals"):
            # Later years have no observations yet, so their states integrate to 1.
            laplace = Laplace(model.first_years(int(year) + 1), tolerance=1e-7)
            inputs = laplace.inputs(point.parameters)
            inputs[year, switches] = 0
            before = laplace.marginal(inputs, states[: year + 1], (observed,))
            for cell in np.flatnonzero(seen[year]):
                inputs[year, switches.start + cell] = 1
                starts = [states[: year + 1], point.states[: year + 1]]
                tries = (laplace.marginal(inputs, start, (observed,)) for start in starts)
                after = next(filter(None, tries), None)
                if after:
                    states[: year + 1] = after.states
                if after and before:
                    rise, slope = after.nll - before.nll, after.slopes[year, cell]
                    residuals[year, cell] = _residual(rise, slope)
                before = after
    return residuals


def _residual(rise: float, slope: float) -> float:
    # Wright's ω(x) is W(e^x), and does not overflow.
    log_argument = 2 * rise + np.log(max(slope**2, 1e-300) / (2 * np.pi))
    return float(np.sign(slope) * np.sqrt(wrightomega(log_argument)))
