"""How often a production model's intervals hold: ``python -m benchmarks.production_intervals``."""

import numpy as np

from inout import production
from inout.messages import collect_notes

SERIES, ERROR = 200, 0.1
TRUTH = {"msy": 50, "effort_msy": 10, "k": 400, "b0": 360}
EFFORT = np.r_[np.linspace(3, 18, 13), np.linspace(16, 7, 7)]


def main():
    years = {"year": range(2000, 2020), "effort": EFFORT}
    exact = production.simulate(years, "schaefer", TRUTH, time="discrete")["catch"].to_numpy()
    for criterion in ("log", "relative"):
        found = []
        for seed in range(SERIES):
            catch = exact * np.random.default_rng(seed).lognormal(0, ERROR, len(exact))
            fit = production.fit(years | {"catch": catch}, time="discrete", criterion=criterion)
            profile = production.profile(fit, "msy")
            drawn = production.bootstrap(fit, 200).sel(quantity="msy")
            holds = [float(i.lower) <= TRUTH["msy"] <= float(i.upper) for i in (profile, drawn)]
            found.append([*holds, fit.msy / TRUTH["msy"] - 1])
        print(
            "{:9} profile {:.1%}  bootstrap {:.1%}  bias {:+.1%}".format(
                criterion, *np.mean(found, 0)
            )
        )


if __name__ == "__main__":
    with collect_notes():
        main()
