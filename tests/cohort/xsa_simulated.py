"""A simulated stock with surveys, and a slow XSA in plain loops to check the fast one against."""

from dataclasses import dataclass
from math import exp, expm1, log

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from inout.stock import Stock, TuningFleet, XsaSettings, Zone

FIRST_YEAR = 2000
NO_SHRINKAGE = {"shk_f": False, "shk_n": False, "tspower": 0, "tsrange": 100}


@dataclass
class Simulated:
    n: xr.DataArray
    f: xr.DataArray
    m: xr.DataArray
    catch: xr.DataArray
    fleets: list[TuningFleet]

    def zone(self, **changes):
        """A tuned zone of these data; `changes` are Zone's arguments."""
        weights = 0.1 * self.catch.age.values**1.5
        given = {
            "catch_numbers": self.catch,
            "catch_weights": weights,
            "stock_weights": 0.9 * weights,
            "maturity": np.minimum(self.catch.age.values / 4, 1),
            "natural_mortality": self.m,
            "tuning": self.fleets,
            "xsa": XsaSettings(qage=4),
        }
        return Zone(**given | changes)

    def untuned(self, **changes):
        return self.zone(tuning=(), xsa=None, **changes)

    def stock(self, **changes):
        return Stock(local=self.zone(**changes))


def simulate(seed=1, n_years=16, n_ages=7, noise=0.0, pope=False):
    """Separable F, M falling with age, and two surveys whose catchability is level from age 4."""
    random = np.random.default_rng(seed)
    ages = np.arange(1, n_ages + 1)
    selectivity = 1 / (1 + np.exp(2.5 * (2 - ages)))
    selectivity[-1] = selectivity[-2]
    f = np.outer(random.uniform(0.3, 0.7, n_years), selectivity)
    m = np.broadcast_to(0.12 + 0.2 / ages, f.shape)
    z, n = f + m, np.empty_like(f)
    n[:, 0], n[0] = 1e4 * random.lognormal(0, 0.6, n_years), 1e4 * np.exp(-0.6 * (ages - 1))
    for y in range(1, n_years):
        n[y, 1:] = (n * np.exp(-z))[y - 1, :-1]
        n[y, -1] += (n * np.exp(-z))[y - 1, -1]
    catch = n * f / z * -np.expm1(-z)
    if pope:
        catch[:, :-1] = (n * np.exp(-m / 2) * -np.expm1(-f))[:, :-1]

    def table(values, scatter=0.0):
        coords = {"year": FIRST_YEAR + np.arange(n_years), "age": ages}
        return xr.DataArray(values * random.lognormal(0, scatter, f.shape), coords)

    fleets = []
    for name, q, start, end in (("spring", 1e-3, 0.1, 0.3), ("autumn", 5e-2, 0.7, 0.9)):
        alive = n * (np.exp(-start * z) - np.exp(-end * z)) / ((end - start) * z)
        index = table(q * np.minimum(ages, 4) * alive, noise).isel(age=slice(-1))
        fleets.append(TuningFleet(name, index, start, end))
    return Simulated(table(n), table(f), table(m), table(catch, noise / 3), fleets)


def plain_xsa(catch, m, fleets, settings):
    """N and F at the true ages, by unaccelerated iteration; the last age is a plus group."""
    years, ages = catch.year.values.tolist(), catch.age.values.tolist()[:-1]
    c, m = (table.to_series().to_dict() for table in (catch, m))
    ends = {y - a: (y, a) for y in years for a in ages}
    taper = {y: _taper(years[-1] - y, settings) for y in years}
    indices = [(fleet, fleet.index.to_series().to_dict()) for fleet in fleets]
    survivors = {cohort: max(1, c[cell]) for cohort, cell in ends.items()}
    for iteration in range(1, 5000):
        n, f = _rebuild(c, m, survivors, ends, years[0], ages[0], settings.vpa)
        estimates = {cohort: [] for cohort in ends}
        for fleet, index in indices:
            power_ages = settings.rage if iteration > 5 else -1
            for (y, a), log_n, variance in _predict(
                fleet, index, n, f, m, taper, power_ages, settings
            ):
                later = [(y + i, a + i) for i in range(ends[y - a][1] - a + 1)]
                fishing, natural = (sum(rate[cell] for cell in later) for rate in (f, m))
                weight = taper[y] * exp(-fishing) / max(variance, settings.min_nse**2)
                estimates[y - a].append((log_n - fishing - natural, weight))
        for cohort, cell in ends.items():
            estimates[cohort] += _shrink(cell, c, m, n, f, taper, ages[-1], settings)
        new = {
            k: exp(sum(x * v for x, v in e) / sum(v for _, v in e)) for k, e in estimates.items()
        }
        if iteration > 5 and max(abs(log(new[k] / survivors[k])) for k in ends) < 1e-10:
            return (np.array([[table[y, a] for a in ages] for y in years]) for table in (n, f))
        survivors = new
    raise AssertionError("the plain XSA did not converge")


def _taper(distance, settings):
    if distance >= settings.tsrange:
        return 0
    return (1 - (distance / settings.tsrange) ** settings.tspower) ** settings.tspower


def _rebuild(c, m, survivors, ends, first_year, first_age, exact):
    n, f = {}, {}
    for cohort, (y, a) in ends.items():
        after = survivors[cohort]
        while y >= first_year and a >= first_age:
            if exact:
                f[y, a] = brentq(_catch_gap, 0, 30, (c[y, a], m[y, a], after), xtol=1e-14)
            else:
                f[y, a] = log(1 + c[y, a] * exp(-m[y, a] / 2) / after)
            n[y, a] = after = after * exp(f[y, a] + m[y, a])
            y, a = y - 1, a - 1
    return n, f


def _catch_gap(f, catch, m, after):
    return after * f / (f + m) * expm1(f + m) - catch


def _predict(fleet, index, n, f, m, taper, power_ages, settings):
    """Each usable index value's cell, the ln N it predicts, and the variance of that."""
    log_q = {}
    for age in sorted({a for _, a in index}):
        cells = [(y, age) for y in taper if (y, age) in n and index.get((y, age), 0) > 0]
        z = np.array([f[cell] + m[cell] for cell in cells])
        alive = (np.exp(-fleet.start * z) - np.exp(-fleet.end * z)) / (fleet.end - fleet.start) / z
        u = np.log([index[cell] for cell in cells] / alive)
        log_n, w = np.log([n[cell] for cell in cells]), np.array([taper[y] for y, _ in cells])
        if age <= power_ages:
            gain, offset = np.polyfit(log_n, u, 1, w=np.sqrt(w))
            predicted, spread = (u - offset) / gain, (u - w @ u / w.sum()) ** 2
            scatter = w @ (predicted - log_n) ** 2 / (w.sum() - 2)
            variance = scatter * (1 + 1 / w.sum() + spread / (w @ spread))
        else:
            log_q[age] = w @ (u - log_n) / w.sum()
            predicted = u - log_q[min(age, settings.qage)]
            scatter = w @ (predicted - log_n) ** 2 / (w.sum() - 1)
            variance = np.full(len(u), scatter * (1 + 1 / w.sum()))
        yield from zip(cells, predicted, variance, strict=True)


def _shrink(cell, c, m, n, f, taper, oldest, settings):
    (y, a), estimates = cell, []
    if a == oldest:
        window = [(y, a - back) for back in range(1, settings.shk_ages + 1)]
    else:
        window = [(y - back, a) for back in range(1, settings.shk_yrs + 1)]
    fished = [f[other] for other in window if f.get(other, 0) > 0]
    if settings.shk_f and fished and c[cell] > 0:
        target = sum(fished) / len(fished)
        z = target + m[cell]
        estimates.append((log(c[cell] * z / target / expm1(z)), settings.fse**-2))
    if settings.shk_n and a <= settings.rage:
        older, w = np.log([n[year, a + 1] for year in taper]), np.array(list(taper.values()))
        mean = w @ older / w.sum()
        estimates.append((mean, (w.sum() - 1) / (w @ (older - mean) ** 2)))
    return estimates
