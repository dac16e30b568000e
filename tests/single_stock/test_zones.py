import numpy as np
import pytest
from numpy.testing import assert_allclose

from inout.single_stock.zones import assess_zones
from inout.stock import SeparableSettings, Stock, Zone
from tests.cohort.xsa_reference import table
from tests.cohort.xsa_simulated import simulate

TRUTH = simulate()
KNOWN_F = {"terminal_f": TRUTH.f, "oldest_f": TRUTH.f}


def test_the_summary_of_a_known_stock():
    shares = {"f_before_spawning": 0.2, "m_before_spawning": 0.5}
    split = {"catch_numbers": TRUTH.catch * 0.75, "discard_numbers": TRUTH.catch * 0.25}
    zone = TRUTH.untuned(**KNOWN_F, **shares, **split, discard_weights=0.05)
    summary = assess_zones(Stock(local=zone, fbar_ages=(2, 3)))["local"].summary
    n, f, m, catch = (values.values for values in (TRUTH.n, TRUTH.f, TRUTH.m, TRUTH.catch))
    spawners = n * np.exp(-0.2 * f - 0.5 * m) * zone.maturity
    assert_allclose(summary.rec, n[:, 0])
    assert_allclose(summary.tsb, n @ zone.stock_weights)
    assert_allclose(summary.ssb, spawners @ zone.stock_weights)
    assert_allclose(summary.fbar, (f[:, 1] + f[:, 2]) / 2)
    assert_allclose(summary.catch, catch @ (0.75 * zone.catch_weights + 0.25 * 0.05))


def test_reference_points_match_flbrp_on_north_sea_plaice(shared):
    def plaice(name):
        return table(shared / "reference" / "inputs" / "ple4" / f"{name}.csv").loc[2015:]

    zone = Zone(
        catch_numbers=plaice("landings_n"),
        discard_numbers=plaice("discards_n"),
        catch_weights=plaice("landings_wt"),
        stock_weights=plaice("stock_wt"),
        maturity=plaice("mat"),
        terminal_f=plaice("harvest"),
        oldest_f=plaice("harvest"),
    )
    result = assess_zones(Stock(local=zone, natural_mortality=0.1, fbar_ages=(2, 6)))
    # The VPA only nearly returns the working group's F, from which FLBRP started.
    expected = [0.155315, 0.208043, 0.193814]
    assert_allclose(result["local"].per_recruit.reference_f, expected, rtol=2e-3)


def test_what_the_data_cannot_give_is_none():
    zone = TRUTH.untuned(**KNOWN_F, maturity=None, discard_numbers=TRUTH.catch / 9)
    found = assess_zones(Stock(local=zone))["local"].findings()
    assert [found["last_year"][name] for name in ("ssb", "discards", "catch")] == [None] * 3
    assert found["reference_points"]["f30spr"] is found["mohn_rho"] is found["convergence"] is None
    assert found["reference_points"]["current"] == pytest.approx(TRUTH.f[-3:, 1:5].mean().item())


def test_zones_of_different_kinds_print_and_join():
    outer = TRUTH.untuned(separable=SeparableSettings(sep_age=3, ref_harvest=0.4))
    result = assess_zones(Stock(name="Simulated", local=TRUTH.zone(), outer=outer), retro=1)
    for words in ("mean F over ages 2–5", "local: Tuned by XSA", "separable VPA", "mohn rho"):
        assert words in repr(result)
    joined = result.to_dataset()
    assert_allclose(joined.stock_n.sel(zone="outer"), result["outer"].cohorts.stock_n)
    assert joined.log_q.notnull().any(["fleet", "age"]).values.tolist() == [True, False]
    assert joined.stock_n.units == "thousands"
