"""The In/Out model in plain loops, with one root-finder call a cell.

It shares no code with the engine. The tests hold the engine to it, and the benchmark times it.
"""

from math import exp, log, nan

import numpy as np
from scipy.optimize import brentq, minimize_scalar


def catch_error(f, m, survivors, catch):
    return survivors * f / (f + m) * (exp(f + m) - 1) - catch


def cohort_analysis(catch, m, terminal_f):
    """N and F by year and age. The last age is a plus group."""
    n_years, n_ages = catch.shape
    n, f = np.zeros(catch.shape), np.zeros(catch.shape)
    for y in reversed(range(n_years)):
        for a in range(n_ages):
            if y < n_years - 1 and a < n_ages - 2:
                known = (m[y, a], n[y + 1, a + 1], catch[y, a])
                f[y, a] = brentq(catch_error, 0, 20, args=known, xtol=1e-14)
                n[y, a] = n[y + 1, a + 1] * exp(f[y, a] + m[y, a])
                continue
            f[y, a] = terminal_f[a] if y == n_years - 1 else sum(f[y, n_ages - 5 : n_ages - 2]) / 3
            z = f[y, a] + m[y, a]
            n[y, a] = catch[y, a] * z / (f[y, a] * (1 - exp(-z)))
    return n, f


def per_recruit(k, f_a, f_b, m, landed_a, landed_b, mature_weight):
    """Yield in zone A, yield in zone B and spawning biomass, per recruit."""
    alive, in_a, in_b, spawners = 1.0, 0.0, 0.0, 0.0
    for a in range(len(m)):
        z = k * f_a[a] + f_b[a] + m[a]
        if a == len(m) - 1:
            alive /= 1 - exp(-z)
        dying = alive * (1 - exp(-z))
        in_a += dying * k * landed_a[a] / z
        in_b += dying * landed_b[a] / z
        spawners += alive * mature_weight[a]
        alive -= dying
    return in_a, in_b, spawners


def one_beta(data, rows, beta):
    """Each stock's N, F, recruitment and the arguments of `per_recruit`."""
    catch, weights = data["catch_n"], data["landings_wt"][:, rows].mean(axis=1)
    landed = data["landings_n"] / catch
    in_zones = [(beta * catch[0], 0 * catch[1]), ((1 - beta) * catch[0], catch[1])]
    stocks = []
    for zone, (in_a, in_b) in enumerate(in_zones):
        if not (in_a + in_b).any():
            stocks.append((0 * in_a, nan * in_a, 0.0, None))
            continue
        n, f = cohort_analysis(in_a + in_b, data["m"][zone], data["terminal_f"][zone])
        f_a, f_b = f * in_a / (in_a + in_b), f * in_b / (in_a + in_b)
        at_age = (
            f_a[rows].mean(axis=0),
            f_b[rows].mean(axis=0),
            data["m"][zone, rows].mean(axis=0),
            (f_a * landed[0])[rows].mean(axis=0) * weights[0],
            (f_b * landed[1])[rows].mean(axis=0) * weights[1],
            data["mat"][zone, rows].mean(axis=0) * data["stock_wt"][zone, rows].mean(axis=0),
        )
        stocks.append((n, f, exp(sum(log(r) for r in n[:, 0]) / len(n)), at_age))
    return stocks


def totals(stocks, k):
    return [
        [recruits * value for value in per_recruit(k, *at_age)] if recruits else [0.0, 0.0, 0.0]
        for _, _, recruits, at_age in stocks
    ]


def best_multiplier(stocks, multipliers, yields):
    best = int(np.argmax(yields))
    if best == len(multipliers) - 1:
        return nan
    return minimize_scalar(
        lambda k: -sum(part[0] for part in totals(stocks, k)),
        bounds=(multipliers[max(best - 1, 0)], multipliers[best + 1]),
        options={"xatol": 1e-9},
    ).x


def in_out(stock, betas, multipliers):
    data = {name: variable.values for name, variable in stock.data.items()}
    rows = [stock.extent.years.index(year) for year in stock.extent.reference_years]
    names = ("yield_local", "yield_global", "yield_outer", "ssb_local", "ssb_global", "yield")
    found = {name: np.zeros((len(betas), len(multipliers))) for name in names}
    found |= {name: [] for name in ("stock_n", "recruitment", "multiplier_max")}
    for i, beta in enumerate(betas):
        stocks = one_beta(data, rows, beta)
        for j, k in enumerate(multipliers):
            local, wider = totals(stocks, k)
            cell = (local[0], wider[0], wider[1], local[2], wider[2], local[0] + wider[0])
            for name, value in zip(names, cell, strict=True):
                found[name][i, j] = value
        found["stock_n"].append([part[0] for part in stocks])
        found["recruitment"].append([part[2] for part in stocks])
        found["multiplier_max"].append(best_multiplier(stocks, multipliers, found["yield"][i]))
    return {name: np.array(values) for name, values in found.items()}
