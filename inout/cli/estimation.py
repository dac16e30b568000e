"""What ``assess`` and ``sensitivity`` share: the options for estimating β, and the run itself."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inout.cli.common import listed, open_stock, show, show_table
from inout.errors import InputError

if TYPE_CHECKING:
    from inout.messages import Language
    from inout.mixing.assessment import Assessment
    from inout.stock import Stock


def _option(*names: str, help: str, default: str | bool = False, metavar: str | None = None) -> Any:
    return typer.Option(
        *names, help=help, show_default=default, metavar=metavar, rich_help_panel="Estimating β"
    )


Level = Annotated[float | None, _option(help="The level of every interval.", default="0.9")]
Models = Annotated[
    list[str] | None,
    _option(
        "--model",
        help="A production model: fox, schaefer or pella_tomlinson, or one of them after "
        "dynamic_. Name several with commas, or repeat it.",
        default="the three at equilibrium",
        metavar="NAME",
    ),
]
Window = Annotated[int | None, _option(help="Years of effort to average.", default="5")]
EffortRange = Annotated[
    str | None,
    _option(help="Multipliers to match curves over.", default="observed", metavar="LOW-HIGH"),
]
Replicates = Annotated[
    int | None,
    _option(
        "--replicates", "--bootstrap", help="Bootstrap replicates; 0 for none.", default="1000"
    ),
]
Seed = Annotated[int | None, _option(help="The bootstrap's seed.", default="0")]
CatchCv = Annotated[float | None, _option(help="The bootstrap's CV of catches.", default="0.15")]
FCv = Annotated[float | None, _option(help="The bootstrap's CV of terminal F.", default="0.2")]
Joint = Annotated[bool, _option(help="Fit the joint model.", default=True)]
Recruitment = Annotated[
    str | None,
    _option(
        help="Recruitment in the yield curves: constant, beverton_holt, ricker or segmented.",
        default="constant",
        metavar="CURVE",
    ),
]
Beta = Annotated[
    str | None, _option(help="β from outside knowledge: 0.8, or 0.6-0.9.", metavar="VALUE")
]
BetaSource = Annotated[str, _option(help="Where that β comes from.", metavar="TEXT")]


def estimation_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `inout.assess` among a command's parameters, checked."""
    from inout.mixing.beta.options import Options

    options = {name: given[name] for name in Options.model_fields if given[name] not in (None, ())}
    if "effort_range" in options:
        options["effort_range"] = _numbers(options["effort_range"], "--effort-range", "0.3-1", 2)
    if "models" in options:
        options["models"] = [name.lower().replace("-", "_") for name in listed(options["models"])]
    Options.of(options)
    return options


def stock_as_asked(name: str, given: Mapping[str, Any], takes_folder: bool = False) -> "Stock":
    """Load a stock with the command's years, fleet and outside knowledge."""
    from inout.messages import collect_notes
    from inout.stock import KnownBeta

    stock = open_stock(name, given["years"], given["reference_years"], given["fleet"], takes_folder)
    if given["beta"] is None:
        if given["beta_source"]:
            raise InputError("--beta-source: there is no β to go with it. Give --beta too.")
        return stock
    values = _numbers(given["beta"], "--beta", "0.8 or 0.6-0.9", 1)
    if values[-1] > 1:
        raise InputError(f"--beta: found {given['beta']!r}. Give shares from 0 to 1.")
    known: dict[str, Any] = {"value": values[0]} if len(values) == 1 else {"range": values}
    with collect_notes():  # loading has told them
        return stock.replace(known_beta=KnownBeta(**known, source=given["beta_source"]))


def _numbers(text: str, option: str, example: str, fewest: int) -> list[float]:
    match = re.fullmatch(r"\s*(\d*\.?\d+)\s*(?:[-–:]\s*(\d*\.?\d+))?\s*", text)
    values = [float(part) for part in match.groups() if part] if match else []
    if len(values) < fewest or values != sorted(values):
        raise InputError(f"{option}: found {text!r}. Write it as {example}.")
    return values


def show_verdicts(result: "Assessment", say: "Language") -> None:
    """Each estimate of β, then each reason once, with the estimates that it bears on."""
    from inout.report.mixing.finding import verdict_table

    table = verdict_table(result, say)
    reasons: dict[str, int] = {}
    marks = [
        [reasons.setdefault(reason.text(say.code), len(reasons) + 1) for reason in beta.reasons]
        for beta in result.beta.by_estimator().values()
    ]
    rows = [
        [*row[:-1], ", ".join(map(str, numbers))]
        for row, numbers in zip(table.rows, [*marks, []], strict=False)
    ]
    show_table(table.header, rows, result.stock.name, table.text_columns)
    for reason, number in reasons.items():
        show(f"{number}. {reason}", "dim")
