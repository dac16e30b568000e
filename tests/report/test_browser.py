"""The In/Out reports as a reader meets them: in a real browser, offline."""

from dataclasses import replace

import pytest

import inout

NAME = "<script>window.ran = 1</script> $x^$ {braces}"
FLEET = "=1+1"


@pytest.fixture(scope="module")
def result():
    stock = inout.simulate(0.8, seed=3, years=20)
    cpue = stock.data.cpue[0]
    stock = stock.replace(
        name=NAME,
        local=replace(stock.local, name=NAME),
        cpue={NAME: cpue, FLEET: cpue**0.9},
        known_beta=inout.KnownBeta(range=(0.6, 0.9), source=NAME),
    )
    quick = inout.sensitivity(stock, joint=False, replicates=0)
    return replace(quick, base=inout.assess(stock, replicates=50))


@pytest.fixture
def show(browser, tmp_path):
    """Write a report, move it away from its figures, open it, and refuse errors and requests."""
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda r: r.url.endswith("alone.html") or trouble.append(r.url[:60]))

    def open_report(result, lang):
        alone = inout.write_report(result, tmp_path / "out", lang).rename(tmp_path / "alone.html")
        page.goto(alone.as_uri())
        assert page.inner_text("h1") == page.title() == NAME
        assert page.evaluate("window.ran") is None
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 1000)")
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
        return page

    yield open_report
    page.close()
    assert [item for item in trouble if not str(item).startswith("data:")] == []


@pytest.mark.parametrize(("lang", "heading"), [("en", "Finding"), ("fr", "Conclusion")])
def test_assessment_report(show, result, lang, heading):
    page = show(result.base, lang)
    assert page.get_attribute("html", "lang") == lang
    assert page.inner_text("h2") == heading
    assert page.inner_text(".finding") == result.base.finding.text(lang)
    assert page.locator("figure").count() == 9


def test_slider_redraws_the_curve_and_gives_way_in_print(show, result, tmp_path):
    page = show(result, "en")
    heights = {}
    for key, beta in [("Home", 0), ("ArrowRight", 0.01), ("End", 1)]:
        page.press("#beta-slider", key)
        curve = result.base.curves["yield"].sel(beta=beta)
        assert page.inner_text("#beta-value") == f"β = {beta:.2f}"
        assert f"yields {float(curve.sel(multiplier=1)):,.0f} t" in page.inner_text("#beta-readout")
        drawn = [
            float(p.split(",")[1]) for p in page.get_attribute("#beta-curve", "points").split()
        ]
        heights[beta] = (drawn[0] - drawn[-1]) / float(curve[-1])
    assert heights[0] == pytest.approx(heights[1], rel=1e-3)
    page.emulate_media(media="print")
    assert not page.is_visible("#beta-slider")
    assert page.is_visible("#yield img")
    assert ",'=1+1," in (tmp_path / "out/tables/sensitivity.csv").read_text(encoding="utf-8")


def test_french_sensitivity_report(show, result):
    page = show(result, "fr")
    page.press("#beta-slider", "End")
    assert page.inner_text("#beta-value") == "β = 1,00"
    assert FLEET in page.inner_text("main")
