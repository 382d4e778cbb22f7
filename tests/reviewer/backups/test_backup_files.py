"""A backup's file is read as it was written, or refused."""

from zipfile import ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.backups import archive
from reviewer.core.errors import Refusal

LINES = [b'[1,"wheat"]\n', b'[2,"pears"]\n']


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("backup") / "whole"
    with archive.writing(path, archive.Manifest("today", [("firms", "0001_initial")])) as writer:
        writer.add_table("firms", ["id", "text"], LINES, 9)
        writer.add_file("models/a", [b"wei", b"ghts"])
    return path


def read(path):
    with archive.reading(path) as backup:
        return backup.manifest, list(backup.lines("firms")), backup.open_file("models/a").read()


def copy_with(path, content):
    copy = path.with_name("copy")
    copy.write_bytes(content)
    return copy


def test_it_is_read_as_written(whole):
    manifest, lines, file = read(whole)
    assert (lines, file, manifest.rows, manifest.tables["firms"].last_id) == (LINES, b"weights", 2, 9)


def test_it_is_refused_wherever_it_is_cut(whole):
    content = whole.read_bytes()
    for end in range(len(content)):
        with pytest.raises(Refusal, match="cut short"):
            read(copy_with(whole, content[:end]))


@settings(max_examples=400)
@given(st.data())
def test_a_changed_byte_is_refused_or_changes_nothing(whole, data):
    content = bytearray(whole.read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        assert read(copy_with(whole, content)) == read(whole)
    except Refusal as error:
        assert "damaged" in str(error)


@pytest.mark.parametrize(
    ("member", "content", "cause"),
    [
        ("files/models/a", b"others", "files/models/a does not match its checksum"),
        ("tables/firms.jsonl", LINES[0], "firms.jsonl does not match its checksum"),
        ("manifest.json", b"[]", "not a backup"),
        ("manifest.json", b'{"format": "deepia-backup"}', "damaged"),
    ],
)
def test_a_member_that_was_changed_and_zipped_again_is_refused(whole, member, content, cause):
    copy = copy_with(whole, b"")
    with ZipFile(whole) as before, ZipFile(copy, "w") as after:
        for name in before.namelist():
            after.writestr(name, content if name == member else before.read(name))
    with pytest.raises(Refusal, match=cause):
        read(copy)
