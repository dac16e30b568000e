import numpy as np
import pytest

from inout import production
from inout import production_plots as plots
from inout.errors import InputError
from inout.messages import Language, catalogue
from inout.production.analysis import Examined
from inout.report.production import files, tables
from tests.production.cases import CASES, HALIBUT, TWO_YEARS, refit, simulated
from tests.production.multispecies.test_community_and_fleets import PAIR, RESOURCES, TACTICS


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize("case", CASES)
def test_every_model_has_its_words_and_its_curve_among_its_points(case):
    fit, words = refit(case, simulated(case)), catalogue("production_report")
    item = Examined(fit, {}, None, None, None, fit.warnings)
    assert {f"q_{name}" for name in fit.parameters} <= words.keys()
    assert f"equation_{files._equation(item)}" in words
    assert tables.finding(item, 0.9, Language("fr")).startswith(words[f"model_{fit.model}"]["fr"])
    assert tables.settings(fit, Language("fr")).rows
    points = fit.points()
    assert np.median(points["cpue"] / fit.equilibrium_cpue(points["effort"])) == pytest.approx(
        1, 0.5
    )


def test_the_curve_is_solid_only_over_the_efforts_observed():
    fit = production.fit(HALIBUT, years=(1921, 1941), **TWO_YEARS)
    points, dotted, solid, star = plots.plot_curves(fit).axes[1].lines
    drawn = solid.get_xdata()[np.isfinite(solid.get_ydata())]
    assert points.get_xdata().min() <= drawn.min() < drawn.max() <= points.get_xdata().max()
    assert (dotted.get_xdata()[0], dotted.get_linestyle()) == (0, ":")
    assert star.get_xydata().tolist() == [[fit.effort_msy, fit.msy]]


def test_a_report_shows_every_figure_and_keeps_a_files_name_as_text(tmp_path, browser):
    source = tmp_path / "a&amp;b $x$.csv"
    data = simulated("environment", noise=0.02)
    data.to_csv(source)
    analysis = production.analyse(
        data, ["inaccessible_environment"], time="discrete", replicates=30
    )
    report = files.write_production_report(analysis, tmp_path / "out", "fr", source)
    page = browser.new_page()
    page.goto(report.as_uri())
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 6
    assert source.name in page.inner_text("body")
    assert "la PME est de" in page.inner_text("body")


def test_isopleths_name_the_species_that_are_lost():
    states = PAIR.equilibrium(trawl=np.linspace(0, 0.6, 20), line=np.linspace(0, 1.3, 20))
    assert legend(plots.plot_isopleths(states))[1:] == ["Loss of cod", "Loss of redfish"]
    with pytest.raises(InputError, match="two gears"):
        plots.plot_isopleths(states.isel(line=0))


def test_fleet_plots_draw_the_results():
    shares = production.share_fleet(RESOURCES, TACTICS, [0, 50, 100])
    line = plots.plot_shared_fleet(shares, "fr").axes[0].lines[1]
    assert list(line.get_ydata()) == list(shares["effort"].sel(tactic="b").values)
    fleets = [production.FleetType("all", 50, ["a", "b"])]
    history = production.simulate_fleets(RESOURCES, TACTICS, fleets, 10)
    assert sum(
        line.get_ydata() for line in plots.plot_fleets(history).axes[0].lines
    ) == pytest.approx(50)
