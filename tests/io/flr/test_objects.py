import bz2
import gzip
import lzma

import numpy as np
import pytest
import xarray as xr

from inout.errors import InputError
from inout.io.stock_file.load import load_stock
from inout.io.tables.read import read_table
from inout.messages import collect_notes
from tests.io.samples import CATCH, WEIGHTS, F, flquant, flstock, named, r, rdata, rds, write


def load(folder, content, keys="", source='"sole.RData"'):
    write(folder / "sole.RData", content)
    with collect_notes():
        return load_stock(write(folder / "stock.toml", f"[local]\nflstock = {source}\n{keys}"))


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_slot_of_an_rds_file(tmp_path, compress):
    path = write(tmp_path / "sole.rds", rds(flstock(), compress))
    xr.testing.assert_equal(read_table(path, slot="landings.n"), CATCH)


def test_the_stock_is_found_among_other_objects(tmp_path):
    stock = load(tmp_path, rdata(note=r(["hello"]), sole=flstock()))
    np.testing.assert_equal(stock.data.catch_n[0].values, CATCH.values)
    np.testing.assert_equal(stock.data.terminal_f[0].values, F[-1].values)
    assert stock.fbar_ages == (2, 4)
    assert not stock.notes


def test_one_of_several_stocks_must_be_named(tmp_path):
    content = rdata(a=flstock(), b=flstock(2 * CATCH), both=named({"c": flstock(3 * CATCH)}))
    with pytest.raises(InputError, match=r"which R object.*'a', 'b'"):
        load(tmp_path, content)
    for name, factor in {"b": 2, "both$c": 3}.items():
        stock = load(tmp_path, content, source=f'{{ path = "sole.RData", object = "{name}" }}')
        np.testing.assert_equal(stock.data.catch_n[0].values, factor * CATCH.values)


def test_several_areas_are_never_summed_or_cut_unasked(tmp_path):
    path = write(tmp_path / "q.rds", rds(flquant(CATCH, areas=("7d", "4"))))
    with pytest.raises(InputError, match=r"area has 2 levels.*'7d', '4'"):
        read_table(path)
    xr.testing.assert_equal(read_table(path, where={"area": 4}), 2 * CATCH)


def test_a_harvest_rate_is_refused_unless_f_is_given(tmp_path):
    with pytest.raises(InputError, match="harvest rate"):
        load(tmp_path, rds(flstock(harvest_units="hr")))
    stock = load(tmp_path, rds(flstock(harvest_units="hr")), "terminal_f = 0.3")
    assert (stock.data.terminal_f == 0.3).all()
    assert "taken to be F" in str(load(tmp_path, rds(flstock(harvest_units="NA"))).notes)


def test_the_basis_is_landings_or_total_catch(tmp_path):
    content = rds(flstock(discarded=CATCH / 2))
    total = load(tmp_path, content, 'basis = "catch"').data.sel(zone="local")
    np.testing.assert_allclose(total.catch_n, 1.5 * CATCH)
    np.testing.assert_allclose(total.landings_n, CATCH)
    landed = load(tmp_path, content, 'basis = "landings"')
    np.testing.assert_allclose(landed.data.catch_n[0], CATCH)
    assert not landed.notes
    assert "discards are 33%" in str(load(tmp_path, content).notes)


def long_table(harvest_units="f"):
    slots = {"landings.n": (CATCH, "1000"), "landings.wt": (WEIGHTS, "kg")}
    slots |= {"harvest": (F, harvest_units), "m": (0 * F + 0.2, "m")}
    lines = ['"","slot","age","year","unit","season","area","iter","data","units"']
    for slot, (table, units) in slots.items():
        for (year, age), value in table.to_series().items():
            lines.append(
                f'"1","{slot}","{age}",{year},"unique","all","unique","1",{value},"{units}"'
            )
    for year, value in (CATCH * WEIGHTS).sum("age").to_series().items():
        lines.append(f'"1","landings","all",{year},"unique","all","unique","1",{value},"t"')
    return "\n".join(lines)


def test_a_long_table_gives_the_same_stock(tmp_path):
    expected = load(tmp_path, rds(flstock())).data
    xr.testing.assert_identical(load(tmp_path, long_table()).data, expected)
    with pytest.raises(InputError, match="harvest rate"):
        load(tmp_path, long_table("hr"))


def test_flindices_tune_a_zone(tmp_path):
    def index(timing):
        held = r(timing, {"names": r(["startf", "endf"])})
        return r(None, {"index": flquant(CATCH / 10), "range": held})

    write(tmp_path / "i.rds", rds(named({"BTS": index([0.5, 0.75]), "SNS": index([np.nan] * 2)})))
    with pytest.raises(InputError, match=r"'SNS'.*Give its start"):
        load(tmp_path, rds(flstock()), 'tuning = "i.rds"')
    chosen = '["BTS", { name = "SNS", ages = [1, 2], start = 0.1, end = 0.2 }]'
    zone = load(tmp_path, rds(flstock()), f'tuning = {{ path = "i.rds", fleets = {chosen} }}').local
    assert [(f.name, f.start, f.index.shape) for f in zone.tuning] == [
        ("BTS", 0.5, (8, 6)),
        ("SNS", 0.1, (8, 2)),
    ]
    assert zone.terminal_f is None


def test_a_data_frame_with_factors_and_missing_values(tmp_path):
    area = r([1, 2, 1], {"levels": r(["Côte", "Large"])})
    frame = named({"Area": area, "X2001": r(["5", "6", None]), "X2002": r([1, 2, -(2**31)])})
    table = read_table(write(tmp_path / "a.rda", rdata(d=frame)), where={"Area": "Côte"}, sum=True)
    assert table.to_series().to_dict() == {2001: 5, 2002: 1}
