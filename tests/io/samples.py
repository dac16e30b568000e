"""Small made-up data, and the forms in which tests save it."""

import gzip
import struct

import numpy as np
import openpyxl
import xarray as xr

YEARS, AGES = list(range(2001, 2009)), [1, 2, 3, 4, 5, 6]


def by_year_and_age(values):
    return xr.DataArray(np.array(values, float), {"year": YEARS, "age": AGES}, ("year", "age"))


_noise = np.random.default_rng(3).lognormal(0, 0.2, (3, len(YEARS), len(AGES)))
CATCH = by_year_and_age((_noise[0] * [900, 4200, 2600, 1300, 500, 350]).round(1))
OUTER = by_year_and_age((_noise[1] * [7000, 19000, 9000, 4000, 2100, 1200]).round(1))
WEIGHTS = by_year_and_age((_noise[2] ** 0.2 * [0.1, 0.17, 0.25, 0.33, 0.41, 0.55]).round(3))
F = by_year_and_age(np.outer(np.linspace(0.8, 1.15, 8), [0.05, 0.3, 0.45, 0.4, 0.4, 0.4]).round(4))
CPUE = xr.DataArray([9.5, 8.25, 8.5, 7.0, 7.5, 6.25, 6.5, 5.0], {"year": YEARS}, "year")

STOCK = """\
name = "Made-up sole"
natural_mortality = 0.1

[local]
catch_numbers = "local/catch.csv"
catch_weights = "local/weights.csv"
terminal_f = "local/f.csv"

[outer]
catch_numbers = "outer/catch.csv"
catch_weights = "local/weights.csv"
terminal_f = [0.05, 0.3, 0.5, 0.5, 0.5, 0.5]

[fleet]
name = "Trawlers"
cpue = "cpue.csv"
"""


def rows(table):
    """A header and a row a year, as text."""
    header = ["year", *map(str, table.age.values)] if table.ndim == 2 else ["year", "value"]
    body = zip(table.year.values, table.values.reshape(len(table), -1), strict=True)
    return [header, *([str(year), *(f"{v:.12g}" for v in row)] for year, row in body)]


def joined(table_rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in table_rows)


def lowestoft(table, code, form=1):
    body = [row[1:] for row in rows(table)[1:]]
    return f"A title\n1 {code}\n2001 2008\n1 6\n{form}\n" + joined(body, " ")


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table_rows in sheets.items():
        page = book.create_sheet(title)
        for row in table_rows:
            page.append([float(c) if str(c).replace(".", "", 1).isdigit() else c for c in row])
    book.save(path)
    return path


def stock_folder(folder, text=STOCK):
    """Write the made-up stock's tables and return its stock file."""
    tables = {"local/catch": CATCH, "local/weights": WEIGHTS, "local/f": F}
    for name, table in (tables | {"outer/catch": OUTER, "cpue": CPUE}).items():
        write(folder / f"{name}.csv", joined(rows(table)))
    return write(folder / "stock.toml", text)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    write(path, text.replace(old, new, 1))


def _ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def _chars(text):
    return _ints(9, -1) if text is None else _ints(0x8009, len(text.encode())) + text.encode()


def _pairlist(items):
    pairs = (_ints(0x402, 1) + _chars(name) + value for name, value in items.items())
    return b"".join(pairs) + _ints(254)


def r(values, attributes=None):
    """An R vector, list or (for None) S4 object in R's XDR serialisation."""
    if values is None:
        kind, body = 25, b""
    elif isinstance(values[0], bytes):
        kind, body = 19, _ints(len(values)) + b"".join(values)
    elif isinstance(values[0], str):
        kind, body = 16, _ints(len(values)) + b"".join(map(_chars, values))
    elif isinstance(values[0], int):
        kind, body = 13, _ints(len(values), *values)
    else:
        kind, body = 14, _ints(len(values)) + np.array(values, ">f8").tobytes()
    tail = _pairlist(attributes) if attributes else b""
    return _ints(kind | 0x200 * bool(attributes)) + body + tail


def named(items):
    return r(list(items.values()), {"names": r(list(items))})


def flquant(table, units="NA", areas=("unique",)):
    """Each further area holds the table once more over."""
    ages = list(map(str, table.age.values)) if "age" in table.dims else ["all"]
    labels = {"age": ages, "year": list(map(str, table.year.values)), "unit": ["unique"]}
    labels |= {"season": ["all"], "area": list(areas), "iter": ["1"]}
    values = np.concatenate([table.values.ravel() * (i + 1) for i in range(len(areas))])
    dimnames = named({dim: r(held) for dim, held in labels.items()})
    dim = r([len(held) for held in labels.values()])
    return r(values, {"dim": dim, "dimnames": dimnames, "units": r([units])})


def flstock(landed=CATCH, discarded=0 * CATCH, harvest_units="f", areas=("unique",)):
    slots = {"landings.n": landed, "discards.n": discarded, "catch.n": landed + discarded}
    slots |= {"landings.wt": WEIGHTS, "catch.wt": WEIGHTS, "m": 0 * F + 0.2, "mat": F * np.nan}
    slots["landings"] = (landed * WEIGHTS).sum("age")
    quants = {name: flquant(table, areas=areas) for name, table in slots.items()}
    quants["harvest"] = flquant(F, harvest_units, areas)
    return r(None, {"range": r([2.0, 4.0], {"names": r(["minfbar", "maxfbar"])}), **quants})


def rds(value, compress=gzip.compress):
    return compress(b"X\n" + _ints(2, 0x40300, 0x20300) + value)


def rdata(**objects):
    return gzip.compress(b"RDX2\n" + rds(_pairlist(objects), bytes))
