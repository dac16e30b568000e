import html
import re
from dataclasses import replace

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from inout.io.results.saved import load_results
from inout.messages import Language
from inout.report.page import Chart, Paragraph, Table
from inout.report.vpa import write_vpa_report
from inout.report.vpa.page import vpa_page
from inout.report.vpa.view import ices_round
from inout.single_stock.zones import assess_zones
from inout.stock import SeparableSettings, Stock, XsaSettings
from tests.cohort.xsa_simulated import simulate

DATA = simulate(noise=0.3)
SPRING, AUTUMN = DATA.fleets
ODD_NAME = "=_<b>Côte & $\\frac$ {x}"


@pytest.fixture(scope="module")
def result():
    fleets = [
        replace(SPRING, name=ODD_NAME),
        AUTUMN,
        replace(AUTUMN, name="x", index=AUTUMN.index[:1]),
    ]
    local = DATA.zone(name=ODD_NAME, tuning=fleets, xsa=XsaSettings(qage=4, rage=1, tsrange=12))
    outer = DATA.untuned(separable=SeparableSettings(sep_age=3, ref_harvest=0.4))
    return assess_zones(Stock(name=ODD_NAME, local=local, outer=outer), retro=2)


@pytest.fixture(scope="module")
def report(result, tmp_path_factory):
    return write_vpa_report(result, tmp_path_factory.mktemp("vpa"), "fr")


def blocks(result, kind):
    page = vpa_page(result, Language())
    return [b for section in page.sections for b in section.blocks if isinstance(b, kind)]


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        *((0.35776, "0.36"), (0.12665, "0.127"), (0.202, "0.20"), (0.02315, "0.023")),
        *((1.168, "1.17"), (2.15678, "2.2"), (0.1996, "0.200"), (0, "0.00"), (584, "580")),
        (None, "–"),
    ],
)
def test_rounding_agrees_with_icesadvice(value, shown):
    assert ices_round(value, Language()) == shown


def test_every_figure_is_saved_and_shown(report):
    either = ["summary", "retrospective", "per-recruit"]
    expected = {f"local-{name}" for name in [*either, "catchability", "residuals", "survivors"]}
    expected |= {f"outer-{name}" for name in [*either, "separable"]}
    assert {path.stem for path in (report.parent / "figures").iterdir()} == expected
    assert set(re.findall(r'<figure id="(.*?)"', report.read_text(encoding="utf-8"))) == expected


def test_the_french_page_states_the_default_and_keeps_names_as_text(report):
    text = re.sub(r'src="data:[^"]*"', "", report.read_text(encoding="utf-8"))
    assert "2–5 (par défaut" in text
    assert html.escape(ODD_NAME) in text
    assert "<b>Côte" not in text
    assert not re.search(r"\b(nan|None|the|fleet)\b", text.split("</style>")[1])


def test_the_files_hold_the_result_in_full(result, report):
    tables, local = report.parent / "tables", result["local"]
    wide = pd.read_csv(tables / "taf" / "fatage_local.csv", index_col="Year")
    assert wide.columns[-1] == "7+"
    assert_allclose(wide, local.cohorts.harvest, rtol=1e-14)
    assert_allclose(pd.read_csv(tables / "taf" / "summary_local.csv").SSB, local.summary.ssb)
    survivors = pd.read_csv(tables / "survivors.csv")
    assert_allclose(survivors.groupby("cohort").share.sum(), 1)
    assert f"'{ODD_NAME}" in set(survivors.source)
    saved = load_results(report.parent).sel(zone="local", fleet=ODD_NAME)
    assert_allclose(saved.residual, local.cohorts.residual.sel(fleet=ODD_NAME))


def test_the_tables_show_the_last_years_figures(result):
    tables, local = {t.caption[:12]: t for t in blocks(result, Table)[::-1]}, result["local"]
    last = local.summary.sel(year=2015)
    assert tables["Summary of t"].rows[-1][:3] == ("2015", f"{last.rec:,.0f}", f"{last.ssb:,.0f}")
    age_3 = tables["Survivors at"].rows[2]
    assert (age_3[0], age_3[-1]) == ("3", f"{local.cohorts.survivors.sel(cohort=2012):,.0f}")


def test_a_failed_peel_and_a_strong_pattern_are_on_top():
    index = SPRING.index[-5:] * 0.6 ** (SPRING.index.year - 2011)
    stock = DATA.stock(tuning=[replace(SPRING, index=index)], maturity=None)
    said = [b.text for b in blocks(assess_zones(stock, retro=4), Paragraph) if b.tone == "warning"]
    assert any("peel to 2011 could not be assessed" in text for text in said)
    assert any("Mohn's rho for biomass lies outside" in text for text in said)


def test_three_years_without_maturity_or_discard_weights_have_a_report():
    zone = DATA.zone(maturity=None, discard_numbers=DATA.catch / 4)
    charts = blocks(assess_zones(Stock(local=zone, years=(2013, 2015))), Chart)
    assert "total biomass stands in" in charts[0].caption
    assert "only the landings are shown" in charts[0].caption
