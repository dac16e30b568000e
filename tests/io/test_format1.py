"""A stock file and a result in format 1, frozen: every later version must open both, whole."""

from pathlib import Path

from numpy.testing import assert_allclose

import inout

FROZEN = Path(__file__).parent / "format1"


def test_the_stock_file_still_gives_the_saved_result():
    stock, saved = inout.load_stock(FROZEN / "stock.toml"), inout.load_results(FROZEN)
    assert (stock.known_beta.range, stock.reference_fleet) == ((0.5, 0.9), "Trawl")
    assert saved.attrs["summary"]["settings"]["reference_years"] == [2003, 2004]
    now = inout.assess_zones(stock).to_dataset()
    assert {"stock_n", "harvest", "ssb", "reference_f"} <= set(saved)
    for name in saved:
        assert_allclose(now[name], saved[name], rtol=1e-9, err_msg=name)
