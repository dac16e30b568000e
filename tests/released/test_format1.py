"""Simulated stocks and their results as format 1 wrote them. Every later version opens both."""

import lzma
from pathlib import Path

from numpy.testing import assert_allclose

import inout

FROZEN = Path(__file__).parent / "format1"


def test_the_stock_file_still_gives_the_saved_result():
    stock, saved = inout.load_stock(FROZEN / "vpa"), inout.load_results(FROZEN / "vpa")
    assert (stock.known_beta.range, stock.reference_fleet) == ((0.5, 0.9), "Trawl")
    assert saved.attrs["summary"]["settings"]["reference_years"] == [2003, 2004]
    now = inout.assess_zones(stock).to_dataset()
    assert {"stock_n", "harvest", "ssb", "reference_f"} <= set(saved)
    for name in saved:
        assert_allclose(now[name], saved[name], rtol=1e-9, err_msg=name)


def test_a_saved_assessment_opens_whole_and_is_still_what_its_stock_gives(tmp_path):
    packed = (FROZEN / "assess/results.nc.xz").read_bytes()
    (tmp_path / "results.nc").write_bytes(lzma.decompress(packed))
    saved = inout.load_results(tmp_path)
    now = inout.assess(inout.load_stock(FROZEN / "assess"), replicates=20).to_dataset()
    assert saved.attrs["summary"]["format"] == 1
    assert {"yield", "stock_n", "change", "slope", "beta_estimate", "joint_deviance"} <= set(saved)
    assert {name: now[name].dims for name in saved} == {name: saved[name].dims for name in saved}
    # The joint model's estimates have been corrected, and with them what is reckoned at its β.
    kept = saved.drop_sel(estimator="joint").drop_vars("beta_status")
    for name, values in kept.items():
        if not name.startswith("joint_"):
            assert_allclose(now[name].reindex_like(values), values, 1e-5, 1e-8, err_msg=name)
