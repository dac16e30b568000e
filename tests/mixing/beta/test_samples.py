"""Fish of known origin: their files, what they do to β, and the plan for taking them."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import inout
from inout import InputError, Samples
from inout.mixing.beta.joint import fit_joint

# Alike recruitments and a short series: the catches alone say little.
OPTIONS = {"beta": 0.7, "years": 12, "recruitment_correlation": 0.8, "survey_cv": 0.3}
STOCK = inout.simulate(**OPTIONS).replace(ages=(2, 6), fbar_ages=(3, 5))
TRUTH = inout.simulated_truth(**OPTIONS)
AGES = TRUTH.age.clip(max=6).rename("age")
IN_ZONE_A = TRUTH.catch_n.sel(zone="local", drop=True).groupby(AGES).sum().sel(age=slice(2, 6))
IN_ZONE_A = IN_ZONE_A.reset_coords(drop=True).assign_coords(  # older xarray loses the indexes
    stock=TRUTH.stock.values, year=TRUTH.year.values
)
SHARES = IN_ZONE_A.sel(stock="local", drop=True) / IN_ZONE_A.sum("stock")


def sampled(fish=100, error=0.0):
    table = SHARES.sel(year=[1999, 2000, 2001]).to_dataframe("share").reset_index()
    local = (fish * (error + (1 - 2 * error) * table.share)).round()
    return table[["year", "age"]].assign(fish=fish, local=local)


def width(fit):
    return fit.beta.upper - fit.beta.lower


@pytest.fixture(scope="module")
def fit():
    return fit_joint(STOCK.replace(samples=sampled()))


def test_samples_narrow_beta_and_its_margin(fit):
    without = fit_joint(STOCK)
    assert width(fit) < width(without) / 2 and fit.data.margin < without.data.margin / 2
    assert "samples" in fit.evidence
    truth = SHARES.weighted(IN_ZONE_A.sum("stock")).mean("age")
    assert_allclose(fit.data.beta_by_year, truth, atol=0.1)


def test_a_known_rate_of_wrong_assignments_is_undone(fit):
    blurred = sampled(error=0.2)
    told, untold = (fit_joint(STOCK.replace(samples=Samples(blurred, e))) for e in (0.2, 0))
    assert told.beta.estimate == pytest.approx(fit.beta.estimate, abs=0.03)
    assert untold.beta.estimate < fit.beta.estimate - 0.04
    assert width(told) > width(fit)


def test_hauls_that_vary_count_for_less(fit):
    assert width(fit_joint(STOCK.replace(samples=Samples(sampled(), haul_sd=0.25)))) > width(fit)


def test_samples_need_no_ages():
    truth = SHARES.weighted(IN_ZONE_A.sum("stock")).mean("age").sel(year=[1999, 2001])
    table = pd.DataFrame({"year": truth.year, "fish": 500, "local": (500 * truth).round()})
    found = fit_joint(STOCK.replace(samples=table))
    assert_allclose(found.data.beta_by_year.sel(year=truth.year), truth, atol=0.05)


@pytest.fixture
def stock_file(tmp_path):
    return inout.save_stock(STOCK.replace(samples=sampled()), tmp_path / "stock")


def test_each_stocks_catch_is_written_for_sam(fit, stock_file, run):
    out = stock_file.parent / "out"
    done = run("assess", stock_file, "--out", out, "--replicates", 0, "--json")
    best = json.loads(done.out)["beta"]["best"]
    assert best["method"] == "joint" and "samples" in best["evidence"]
    assert best["estimate"] == pytest.approx(fit.beta.estimate, abs=1e-3)
    assert {"year", "value", "lower", "upper"} <= set(pd.read_csv(out / "tables/beta_by_year.csv"))
    local, wide = (inout.read_table(out / "split" / s / "cn.dat") for s in ("local", "global"))
    assert_allclose(local + wide, STOCK.data.catch_n.sum("zone"), rtol=1e-9)
    assert_allclose(local / STOCK.data.catch_n[0], fit.data.beta_at_age, atol=1e-3)
    assert inout.sam(out / "split" / "global")["local"].findings()["converged"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,fish,local\n2000,50,20\n2001,50,60\n", r"line 3.*more local fish than fish"),
        ("year,fish,local\n1850,50,20\n", r"line 2.*year 1850.*1991–2002"),
        ("year,age,fish,local\n2000,0,50,20\n", r"line 2.*no catch at that age"),
        ("year,fish,local\n2000,-5,0\n", r"line 2"),
        ("year,fish,local\n2000,50,\n", r"line 2"),
        ("year,fish,local\n2000,50,0.4\n", "looks like a share"),
        ("year,fish\n2000,50\n", "local"),
    ],
)
def test_bad_samples_are_named(stock_file, text, message):
    (stock_file.parent / "samples.csv").write_text(text)
    with pytest.raises(InputError, match=rf"(?s)samples\.csv.*{message}"):
        inout.load_stock(stock_file)


def test_a_french_file_reads_like_a_clean_one(stock_file):
    text = "Génétique\r\nAnnée;Âge;Fish;Local\r\n2000;3;1 200;700\r\n2001;;50;20\r\n"
    (stock_file.parent / "samples.csv").write_bytes(text.encode("cp1252"))
    found = inout.load_stock(stock_file).samples.table
    assert_allclose(found, [[2000, 3, 1200, 700], [2001, np.nan, 50, 20]])


def test_more_fish_narrow_the_planned_interval(run, tmp_path):
    path = inout.save_stock(STOCK, tmp_path / "stock")
    options = ["--fish", 50, "--fish", 500, "--years-sampled", 2, "--jobs", 1, "--json"]
    plan = json.loads(run("sampling", path, "--out", tmp_path / "out", *options).out)
    now, few, many = (design["width"] for design in plan["designs"])
    assert now > few > many
    assert sorted(row["age"] for row in plan["ages"]) == [2, 3, 4, 5, 6]
    with pytest.raises(InputError, match="years: found 13"):
        inout.plan_sampling(STOCK, years=13)
