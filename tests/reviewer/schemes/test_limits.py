"""Files that are too large, damaged or not tables at all."""

import gzip
import zipfile

import pytest
from openpyxl import Workbook

from reviewer.schemes.readers import listing, tables
from tests.reviewer.schemes.files import delimited, old_workbook, refusal, workbook

ROWS = [("code", "parent", "title"), ("A", "", "a"), ("B", "A", "b")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no table"),
        (b"%PDF-1.7", "is a PDF"),
        (gzip.compress(b"code,title"), "is gzipped"),
        (b"<html><body>Access denied</body></html>", "holds no table"),
        (b"<html><table><tr><td>SIC Code<td>Title<tr><td>100<td>Crops", "holds no table"),
        (b"\xff\xfec\x00\x00\xd8d\x00", "is not utf-16 text"),
    ],
)
def test_what_is_not_a_table_is_refused(tmp_path, content, message):
    (tmp_path / "file").write_bytes(content)
    assert f"file {message}" in refusal(tmp_path / "file")


@pytest.mark.parametrize("save", [workbook, old_workbook])
def test_half_a_workbook_is_refused(tmp_path, save):
    path = save(tmp_path / "half", ROWS)
    path.write_bytes(path.read_bytes()[:1500])
    assert "half is not an Excel workbook, is damaged" in refusal(path)


def test_a_zip_of_files_must_be_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("tree.csv", "code,title")
    assert "Unpack it" in refusal(tmp_path / "all.zip")


def test_a_workbook_that_unpacks_to_an_absurd_size_is_refused(tmp_path):
    path = workbook(tmp_path / "big.xlsx", ROWS)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as part,
    ):
        for _ in range(tables.MAX_UNPACKED_BYTES >> 20):
            part.write(bytes(2**20))
    assert "big.xlsx is larger than 200 MiB, the limit for an unpacked workbook" in refusal(path)


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_built(tmp_path):
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = "code", "stray"
    book.save(tmp_path / "corner.xlsx")
    assert "Delete any stray cells" in refusal(tmp_path / "corner.xlsx")


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (tables, "MAX_FILE_BYTES", "is larger than"),
        (tables, "MAX_ROWS", "has more than 1 rows"),
        (listing, "MAX_INDUSTRIES", "row 3: a scheme can have at most"),
    ],
)
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 1)
    assert message in refusal(delimited(tmp_path / "tree.csv", ROWS))
