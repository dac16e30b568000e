"""``inout simulate``: a stock folder with a known β."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inout.cli.common import Json, Out, show_json, tell

if TYPE_CHECKING:
    from inout.simulation.two_stocks import Scenario

README = """\
# A simulated stock

These data are **simulated**, not observed. The true β is **{beta}**: the local stock makes up
that share of zone A's catch in numbers, over all years. They were made by

    {command} --out DIR

`stock.toml` lists every setting. `truth.nc` holds each stock's true numbers, F and catch, and
β by year; no assessment reads it.
"""


class Effort(StrEnum):
    """The histories of effort in zone A."""

    rise = "rise"
    rise_and_fall = "rise_and_fall"
    fall = "fall"
    constant = "constant"


def _about(text: str, default: bool | str = True) -> Any:
    return typer.Option(help=text, show_default=default)


def simulate(
    out: Out,
    beta: Annotated[float, _about("The local stock's share of zone A's catch.")] = 0.6,
    seed: Annotated[int, _about("The same seed gives the same stock.")] = 0,
    years: Annotated[int, _about("How many years of data.")] = 30,
    catch_cv: Annotated[float, _about("The error of each catch at age.")] = 0.15,
    cpue_cv: Annotated[float, _about("The error of each year's CPUE.")] = 0.1,
    recruitment_sd: Annotated[float, _about("The standard deviation of log recruitment.")] = 0.5,
    recruitment_correlation: Annotated[float, _about("Its correlation between the stocks.")] = 0.0,
    local_recruitment_sd: Annotated[
        float | None, _about("The local stock's own standard deviation.", "the same")
    ] = None,
    outer_size: Annotated[float, _about("Zone B's catch over zone A's.")] = 5.0,
    effort: Annotated[
        Effort, typer.Option(metavar="TREND", help=f"Effort in zone A: {', '.join(Effort)}.")
    ] = Effort.rise,
    creep: Annotated[float, _about("Yearly growth of catchability: 0.02 is 2%.")] = 0.0,
    drift: Annotated[float, _about("Years by which zone A's age at selection rises.")] = 0.0,
    dome: Annotated[float, _about("The share of zone A's selectivity lost by age 10.")] = 0.0,
    selectivity_gap: Annotated[float, _about("Years by which local fish are caught later.")] = 0.0,
    movement: Annotated[float, _about("The share of adults that change stock each year.")] = 0.0,
    natural_mortality: Annotated[float, _about("The true M per year.")] = 0.1,
    assumed_mortality: Annotated[
        float | None, _about("The M written in the stock file.", "the true M")
    ] = None,
    survey_cv: Annotated[
        float | None, _about("The error of a survey at age in each zone.", "no survey")
    ] = None,
    as_json: Json = False,
) -> None:
    """Make two stocks with a known β, and write them as an ordinary stock folder."""
    options = {name: value for name, value in locals().items() if name not in ("out", "as_json")}
    options["effort"] = effort.value

    from inout.io.results.folder import output_folder
    from inout.io.results.writers import write_netcdf
    from inout.io.stock_file.save import STOCK_FILE, write_stock
    from inout.simulation import two_stocks as simulator

    stock = simulator.simulate(**options)
    readme = README.format(beta=beta, command=_command(simulator.Scenario(**options)))
    with output_folder(out, kind="stock") as folder:
        write_stock(stock, folder)
        write_netcdf(simulator.simulated_truth(**options), folder / "truth.nc")
        (folder / "README.md").write_text(readme, encoding="utf-8", newline="\n")
    tell(f"Simulated stock with a true β of {beta}: {out / STOCK_FILE}")
    if as_json:
        show_json({"path": str(out / STOCK_FILE), "settings": options})


def _command(scenario: "Scenario") -> str:
    given = {"beta": scenario.beta, "seed": scenario.seed}
    given |= scenario.model_dump(exclude_defaults=True)
    flags = (f"--{name.replace('_', '-')} {value}" for name, value in given.items())
    return f"inout simulate {' '.join(flags)}"
