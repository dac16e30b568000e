"""``inout sampling``: what fish of known origin would add."""

from typing import Annotated

import typer

from inout.cli.common import (
    Fleet,
    Jobs,
    Json,
    Lang,
    LangOption,
    Out,
    StockArgument,
    Years,
    show,
    show_summary,
    show_table,
    tell,
    try_out,
    year_span,
)

Fish = Annotated[
    list[int] | None,
    typer.Option(help="Fish assigned a year; repeat for more.", show_default="100, 300, 1000"),
]
YearsSampled = Annotated[
    list[int] | None, typer.Option(help="How many years; repeat for more.", show_default="1, 3, 5")
]


def sampling(
    stock: StockArgument,
    out: Out,
    fish: Fish = None,
    years_sampled: YearsSampled = None,
    level: Annotated[float, typer.Option(help="The level of every interval.")] = 0.9,
    years: Years = None,
    fleet: Fleet = None,
    jobs: Jobs = None,
    lang: LangOption = Lang.en,
    as_json: Json = False,
) -> None:
    """Show how much narrower β would get with fish of known origin, and which ages tell most."""
    from inout.io.stock_file.load import load_stock
    from inout.messages import Language
    from inout.mixing.beta.sampling import plan_sampling
    from inout.report.mixing.sampling import widths_table, write_sampling

    loaded = load_stock(stock, years=year_span(years, "--years"), fleet=fleet)
    try_out(out, "sampling", loaded.input_paths)
    designs = {name: given for name, given in (("fish", fish), ("years", years_sampled)) if given}
    plan = plan_sampling(loaded, **designs, level=level, jobs=jobs or -1)
    write_sampling(plan, out, lang.value)
    if as_json:
        show_summary(out)
    else:
        table = widths_table(plan.designs, "", Language(lang.value))
        show_table(table.header, table.rows, text_columns=())
        show(plan.finding.text(lang.value), "bold")
    tell(f"Report: {out / 'report.html'}")
