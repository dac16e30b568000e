"""A dynamic production fit, beside the same fit through solve_ivp with numerical derivatives.

Run with ``python -m benchmarks.production``. Both sides minimise Σ((P − P̂)/P̂)² for
Pella-Tomlinson on Laloë's 15 periods, over the same five parameters and limits.
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from benchmarks.timing import seconds
from inout import production
from inout.io.tables.production_series import read_series
from inout.production.estimation.fitting import best_starts

NAMES = ("msy", "effort_msy", "k", "b0", "m")


def residuals(point, catch, effort):
    msy, effort_msy, k, biomass, m = natural(point, catch, effort)
    f_msy = msy / (k * m ** (1 / (1 - m)))

    def rates(_, state, f):
        b = max(state[0], 1e-9 * k)
        return m * f_msy / (m - 1) * b * (1 - (b / k) ** (m - 1)) - f * b, f * b

    fitted = []
    for f in effort * f_msy / effort_msy:
        year = solve_ivp(rates, (0, 1), [biomass, 0.0], args=(f,), rtol=1e-6)
        biomass, caught = year.y[:, -1]
        fitted.append(caught)
    return catch / fitted - 1


def natural(point, catch, effort):
    msy, effort_msy, k, b0, m = np.exp(point)
    msy *= catch.mean()
    return msy, effort_msy * effort.mean(), k * msy, b0 * k * msy, m


def scipy_fit(starts, bounds, catch, effort):
    fits = [least_squares(residuals, s, bounds=bounds, args=(catch, effort)) for s in starts]
    return natural(min(fits, key=lambda fit: fit.cost).x, catch, effort)


def main():
    data = read_series("fifteen-periods")
    series = data["catch"].to_numpy(), data["effort"].to_numpy()
    fit = production.fit(data, "pella_tomlinson")
    starts, bounds = best_starts(fit._problem, {}), fit._problem.parameters.bounds
    first = dict(zip(NAMES, natural(starts[0], *series), strict=True))
    print("Pella-Tomlinson, 15 periods, 5 parameters; inout's times include errors and checks")
    for chosen, start, aim in ((starts, None, ""), (starts[:1], first, "")):
        answers = []
        plain = seconds(lambda c=chosen, a=answers: a.append(scipy_fit(c, bounds, *series)), 1)
        fast = seconds(lambda s=start: production.fit(data, "pella_tomlinson", start=s), 11)
        ours = production.fit(data, "pella_tomlinson", start=start).parameters
        gap = np.abs(np.array([ours[name] for name in NAMES]) / answers[0] - 1).max()
        print(f"from {len(chosen)} start(s); parameters differ by at most {gap:.0e}")
        print(f"  solve_ivp  {plain:.3f} s")
        print(f"  inout      {fast:.3f} s  {plain / fast:.0f} times faster{aim}")


if __name__ == "__main__":
    main()
