"""The tables of an advice sheet."""

import pandas as pd

from inout.advice.advice import MixingAdvice, ZoneAdvice
from inout.advice.reference_points import BIOMASSES, POINTS
from inout.messages import Language
from inout.report.page import Table
from inout.stock.labelled import spans

TONNES, F, CHANGE = ",.0f", ".3f", "+.0%"
OPTION_COLUMNS = {
    **dict.fromkeys(("catch", "landings", "discards"), TONNES),
    **dict.fromkeys(("fbar", "f_landings", "f_discards"), F),
    "ssb": TONNES,
    **dict.fromkeys(("ssb_change", "catch_change", "tac_change", "advice_change"), CHANGE),
    "risk": ".0%",
}
OF_DISCARDS = ("landings", "discards", "f_landings", "f_discards")


def assumptions_table(zone: ZoneAdvice, key: str, say: Language) -> Table:
    """What the forecast takes for the year between."""
    history, (interim, advice, _) = (
        zone.outlook.history,
        (row for _, row in zone.forecast.years.iterrows()),
    )
    settings, year = history.settings, zone.forecast.year
    f_basis = say("advice.status_quo", years=spans(history.years("status_quo_years")))
    if key in settings.interim_f | settings.interim_catch:
        f_basis = say("advice.given" if key in settings.interim_f else "advice.from_catch")
    is_resampled = settings.resample_recruits and len(zone.outlook.n) > 1
    usual = say(
        "advice.resampled" if is_resampled else "advice.geometric_mean",
        years=spans(history.years("recruitment_years")),
    )
    forecast, first, last = say("advice.from_forecast"), *history.fbar_ages
    rows = [
        (say("advice.mean_f", first=first, last=last), interim, "fbar", f_basis),
        (say("advice.ssb_axis"), interim, "ssb", forecast),
        (say("advice.ssb_axis"), advice, "ssb", forecast),
        (
            say("advice.recruits_axis"),
            interim,
            "recruits",
            say("advice.from_assessment") if year - 1 in history.all_years else usual,
        ),
        (say("advice.recruits_axis"), advice, "recruits", usual),
        (
            say("advice.column_catch"),
            interim,
            "catch",
            say("advice.given") if key in settings.interim_catch else forecast,
        ),
    ]
    if interim.discards > 0:
        rows += [
            (say(f"advice.column_{name}"), interim, name, forecast) for name in OF_DISCARDS[:2]
        ]
    cells = [
        [label, f"{row.year:.0f}", _with_limits(row, name, say), basis]
        for label, row, name, basis in rows
    ]
    header = [say("advice.variable"), say("common.year"), say("common.value"), say("advice.basis")]
    caption = say(
        "advice.assumptions_caption", years=spans(history.years("forecast_biology_years"))
    )
    return Table(caption + _medians(zone, say), header, cells, (0, 3))


def _medians(zone: ZoneAdvice, say: Language) -> str:
    return " " + say("advice.medians", draws=draws) if (draws := len(zone.outlook.n)) > 1 else ""


def _with_limits(row: pd.Series, name: str, say: Language) -> str:
    value, *limits = (
        say.number(row[name + end], F if name == "fbar" else TONNES)
        for end in ("", "_lower", "_upper")
        if name + end in row
    )
    return f"{value} ({'–'.join(limits)})" if limits else value


def option_name(row: pd.Series, say: Language) -> str:
    """An option as the sheet names it."""
    return say(f"advice.option_{row.basis}", target=row.target)


def options_table(zone: ZoneAdvice, say: Language, brief: bool = False) -> Table:
    """The catch options. Columns with nothing to say are left out."""
    table, year = zone.forecast.options, zone.forecast.year
    shown = [
        name
        for name in (("catch", "fbar", "ssb", "ssb_change") if brief else OPTION_COLUMNS)
        if name in table
        and table[name].notna().any()
        and (name not in OF_DISCARDS or (table.discards > 0).any())
    ]
    rows = [
        [
            option_name(row, say) + "*" * pd.notna(row.note),
            *(say.number(row[k], OPTION_COLUMNS[k]) for k in shown),
        ]
        for _, row in table.iterrows()
    ]
    header = [say("advice.basis"), *(say(f"advice.column_{k}", after=year + 1) for k in shown)]
    caption = say("advice.options_caption", year=year, after=year + 1, last=year - 2)
    return Table(caption + _medians(zone, say), header, rows, highlighted_rows=(0,))


def limits_table(zone: ZoneAdvice, say: Language) -> Table:
    """The options' limits, after a stochastic forecast."""
    names = ("catch", "fbar", "ssb")
    rows = [
        [option_name(row, say), *(_with_limits(row, name, say) for name in names)]
        for _, row in zone.forecast.options.dropna(subset="catch").iterrows()
    ]
    header = [
        say("advice.basis"),
        *(say(f"advice.column_{k}", after=zone.forecast.year + 1) for k in names),
    ]
    return Table(say("advice.limits_caption"), header, rows, highlighted_rows=(0,))


def points_table(zone: ZoneAdvice, say: Language) -> Table:
    """Each reference point, and whether it was given or how it was estimated."""
    points = zone.points
    rows = [
        [
            say(f"advice.{name}"),
            say.number(getattr(points, name), TONNES if name in BIOMASSES else F),
            points.basis[name].text(say.code),
        ]
        for name in POINTS
    ]
    header = [say("advice.point"), say("common.value"), say("advice.basis")]
    first, last = zone.outlook.history.fbar_ages
    return Table(say("advice.points_caption", first=first, last=last), header, rows, (0, 2))


def zones_table(mixing: MixingAdvice, say: Language) -> Table:
    """The catch in each zone at each β, the estimate and the ends of its interval among them."""
    marked = [*mixing.interval, mixing.chosen]
    rows = pd.concat(
        [mixing.by_beta, mixing.across_interval[mixing.across_interval.beta.isin(marked)]]
    )
    rows = rows.drop_duplicates(["beta", "zone"]).sort_values("beta")
    in_a, in_b = (rows[rows.zone == zone] for zone in ("local", "outer"))
    cells = [
        [
            say.number(a.beta, ".2f"),
            *(say.number(x, TONNES) for x in (a.catch, b.catch)),
            *(say.number(x, ".2f") for x in (a.multiplier, b.multiplier)),
            say(f"advice.the_{a.binds}_stock"),
        ]
        for a, b in zip(in_a.itertuples(), in_b.itertuples(), strict=True)
    ]
    header = [
        "β",
        *(say(f"advice.column_{k}") for k in ("catch_a", "catch_b", "k_a", "k_b", "binds")),
    ]
    chosen = [at for at, beta in enumerate(in_a.beta) if beta == mixing.chosen]
    return Table(say("advice.zones_caption"), header, cells, (0, 5), chosen)


def zone_options_table(mixing: MixingAdvice, say: Language) -> Table:
    """Zone A following one stock's target or the other's."""
    table = mixing.options[mixing.options.beta.isin([0, 0.1, 0.5, 0.9, 1])]
    cells = [
        [
            say.number(row.beta, ".2f"),
            say(f"advice.the_{row.follows}_stock"),
            *(say.number(x, TONNES) for x in (row.catch_local, row.catch_outer)),
            *(say.number(x, CHANGE) for x in (row.overshoot_local, row.overshoot_global)),
        ]
        for row in table.itertuples()
    ]
    names = ("follows", "catch_a", "catch_b", "over_local", "over_global")
    return Table(
        say("advice.zone_options_caption"),
        ["β", *(say(f"advice.column_{k}") for k in names)],
        cells,
        (1,),
    )
