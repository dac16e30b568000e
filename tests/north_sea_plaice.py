"""North Sea plaice, read from the public originals of FLR's `ple4` and `ple4.indices`."""

from inout import load_stock
from inout.messages import collect_notes

FLCORE = (
    "https://raw.githubusercontent.com/flr/FLCore/394b8b67ba791e32b1401aff0f358058635c0fa4/data"
)
PLAICE = f"{FLCORE}/ple4.RData", "d9398899fbd97d202e2fc7ecc440a111c1f4d9a60657627b529e3810b525103a"
SURVEYS = (
    f"{FLCORE}/ple4.indices.RData",
    "ae3b7041a6852e51a6bd1f42a6f66957ff1fc868dac2dc897af9c718d24187a0",
)


def north_sea_plaice(folder):
    """The stock with its discards, the working group's F and all six surveys."""
    path = folder / "plaice.toml"
    source = '{{ url = "{}", sha256 = "{}" }}'.format
    text = f"[local]\nbasis = 'catch'\nflstock = {source(*PLAICE)}\nsurveys = {source(*SURVEYS)}\n"
    path.write_text(text, encoding="utf-8")
    with collect_notes():
        return load_stock(path)
