"""The files that each kind of run always writes, so that its folder can be tried beforehand."""

_PAGE = ("report.html", "summary.json")
_STOCK = (*_PAGE, "results.nc", "tables/n.csv", "tables/f.csv")
_IN_OUT = (
    *_STOCK,
    "figures/yield.png",
    *(f"tables/{name}.csv" for name in ("yield", "maximum_yield", "turning_points")),
    *(f"tables/{name}.csv" for name in ("recruitment", "decision", "beta")),
)

OUTPUTS = {
    "assess": (
        *_IN_OUT,
        *(f"figures/{name}.png" for name in ("landings", "catch-at-age", "stocks", "equilibrium")),
        *(f"tables/taf/catage_{zone}.csv" for zone in ("local", "outer")),
    ),
    "sensitivity": (*_IN_OUT, "figures/advice.png", "tables/sensitivity.csv", "tables/ranking.csv"),
    "vpa": (
        *_STOCK,
        "figures/local-summary.png",
        "tables/summary.csv",
        *(f"tables/taf/{name}_local.csv" for name in ("fatage", "natage", "summary")),
    ),
    "comparison": ("comparison.html", "summary.json", "figures/comparison.png", "tables/beta.csv"),
    "sampling": (*_PAGE, "figures/sampling.png", "tables/designs.csv", "tables/ages.csv"),
    "advise": (*_PAGE, "results.nc", "tables/catch_options.csv", "tables/reference_points.csv"),
    "production": (*_PAGE, "tables/comparison.csv"),
    "study": ("estimates.csv", "scores.csv", "settings.json"),
}
