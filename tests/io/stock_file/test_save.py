import pandas as pd
import pytest
import xarray as xr

from inout.errors import InputError
from inout.io.stock_file.load import load_stock
from inout.io.stock_file.save import save_stock
from inout.messages import collect_notes
from inout.stock import (
    CohortSettings,
    KnownBeta,
    SeparableSettings,
    Stock,
    TuningFleet,
    XsaSettings,
    Zone,
)
from tests.io.samples import CATCH, CPUE, OUTER, WEIGHTS, stock_folder, write

NAMES = ['<script>"$x$"</script>', "=1+1", "../a\\b\n.csv"]


def test_a_saved_stock_loads_back_the_same(tmp_path):
    survey = TuningFleet(NAMES[1], CATCH[:, :3].where(CATCH > 900) / 7, 0.5, 0.75)
    fish = pd.DataFrame({"origin": ["local", "global", "catch"], "length": [1 / 3, 2.0, 3.0]})
    settings = {
        "name": NAMES[0],
        "years": (2002, 2008),
        "fleet": NAMES[2],
        "cohort": CohortSettings(equation="pope"),
        "known_beta": KnownBeta(range=(0.2, 0.4), source=NAMES[2]),
        "assumptions": ["Plain", {"en": "Both", "fr": "Les deux"}],
    }
    with collect_notes():
        stock = Stock(
            local=Zone(
                catch_numbers=CATCH / 3,
                catch_weights=WEIGHTS.to_pandas(),
                tuning=[survey],
                xsa=XsaSettings(),
            ),
            outer=Zone(
                catch_numbers=OUTER,
                separable=SeparableSettings(sep_age=3, ref_harvest=0.4),
                plus_group=False,
            ),
            natural_mortality=[0.3, 0.2, 0.1, 0.1, 0.1, 0.1],
            cpue={name: CPUE * n for n, name in enumerate(NAMES[1:], start=1)},
            morphometrics=fish,
            **settings,
        )
        back = load_stock(save_stock(stock, tmp_path))
    xr.testing.assert_identical(back.data.sortby("fleet"), stock.data.sortby("fleet"))
    assert back.reference_fleet == settings.pop("fleet")
    assert {key: getattr(back, key) for key in settings} == settings
    assert (back.local.xsa, back.outer.separable) == (stock.local.xsa, stock.outer.separable)
    assert (back.local.tuning[0].name, back.local.tuning[0].end) == (survey.name, 0.75)
    xr.testing.assert_equal(back.local.tuning[0].index, survey.index)
    assert back.morphometrics.to_dict("list") == fish.to_dict("list")


def test_saving_overwrites_neither_inputs_nor_other_files(tmp_path):
    path = stock_folder(tmp_path / "own")
    stock, before = load_stock(path), path.read_bytes()
    with pytest.raises(InputError, match="is an input"):
        save_stock(stock, tmp_path / "own")
    assert path.read_bytes() == before
    mine = write(tmp_path / "other/stock.toml", "mine")
    with pytest.raises(InputError, match="would be overwritten"):
        save_stock(stock, mine.parent)
    assert mine.read_bytes() == b"mine"
