import bz2
import gzip
import lzma
import struct
import zipfile

import pytest

from inout.errors import InputError
from inout.io import files
from inout.io.flr import r_parser
from inout.io.tables import workbook_page
from inout.io.tables.read import read_table
from tests.io.samples import CATCH, r, rds, rows, workbook, write


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 100_000)


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_file_too_large_once_unpacked(tmp_path, small_limit, compress):
    with pytest.raises(InputError, match="past the limit"):
        read_table(write(tmp_path / "big.rds", rds(r([0.0] * 20_000), compress)))


@pytest.mark.parametrize("names", [["a.csv"], ["[Content_Types].xml", "xl/sharedStrings.xml"]])
def test_an_archive_or_workbook_too_large_once_unpacked(tmp_path, small_limit, names):
    with zipfile.ZipFile(tmp_path / "big", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, "0" * 200_000)
    with pytest.raises(InputError, match="past the limit"):
        read_table(tmp_path / "big")


def test_too_many_cells(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="past the limit"):
        read_table(write(tmp_path / "long.csv", "year,value\n" + "1,1\n" * 500_001))
    monkeypatch.setattr(workbook_page, "MAX_FILLED_CELLS", 20)
    with pytest.raises(InputError, match="past the limit"):
        read_table(workbook(tmp_path / "a.xlsx", Catch=rows(CATCH)))


def test_a_header_that_declares_too_many_years(tmp_path):
    with pytest.raises(InputError, match="limit of 1000 years"):
        read_table(write(tmp_path / "m.dat", "M\n1 5\n1 999999999\n1 10\n3\n0.1\n"))


def test_too_many_r_objects(tmp_path, monkeypatch):
    monkeypatch.setattr(r_parser, "MAX_OBJECTS", 50)
    with pytest.raises(InputError, match="past the limit"):
        read_table(write(tmp_path / "a.rds", rds(r([r([1])] * 60))))


def test_a_long_r_sequence_is_not_expanded(tmp_path):
    name = b"compact_intseq"
    kind = struct.pack(">4i", 2, 1, 9, len(name)) + name + struct.pack(">i", 254)
    sequence = struct.pack(">i", 238) + kind + r([2e9, 1.0, 1.0]) + struct.pack(">i", 254)
    with pytest.raises(InputError, match="past the limit"):
        read_table(write(tmp_path / "a.rds", rds(sequence)))
