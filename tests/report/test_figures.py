from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

import inout


@pytest.fixture(scope="module")
def bare():
    """The least that can be assessed: no CPUE and no maturity."""
    stock = inout.simulate(years=8)
    zones = {key: replace(zone, maturity=None) for key, zone in stock.zones.items()}
    return inout.sensitivity(stock.replace(**zones, cpue=None), joint=False)


def test_yield_figure_draws_the_curves_with_units(bare):
    panel = inout.figures(bare.base)["yield"].axes[0]
    drawn = [line[:, 1] for line in panel.collections[0].get_segments()]
    assert_allclose(drawn, bare.base.curves["yield"][::10])
    assert "(t a year)" in panel.get_ylabel()


def test_reports_without_an_estimate_say_so(bare, tmp_path):
    for result in (bare, bare.base):
        page = inout.write_report(result, tmp_path).read_text(encoding="utf-8")
        assert "These data cannot tell" in page
        assert ">nan" not in page and "None" not in page.split("<img")[0]
    assert (tmp_path / "tables/taf/natage_global_beta0.csv").is_file()


def test_only_results_have_reports(bare, tmp_path):
    with pytest.raises(inout.InputError, match="Found a Stock"):
        inout.write_report(bare.base.stock, tmp_path)
    with pytest.raises(inout.InputError, match="Unknown language 'de'"):
        inout.figures(bare, "de")
