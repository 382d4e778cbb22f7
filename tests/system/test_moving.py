"""An installation moves to the other kind of database and back, by the commands."""

from contextlib import ExitStack
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection

from benchmarks.installation import Installation, postgres_database
from tests.contents import contents, go_on, work

pytestmark = [pytest.mark.services, pytest.mark.django_db(transaction=True)]


def export():
    call_command("export", "toy", "--with-text", stdout=(output := StringIO()))
    return output.getvalue()


def test_each_move_keeps_the_export_and_every_row_and_work_goes_on(trained, coder, tmp_path):
    work(trained, coder)
    backup, before = tmp_path / "deepia.backup", (export(), contents())
    call_command("backup", backup)
    moves = ["postgresql", "sqlite"] if connection.vendor == "sqlite" else ["sqlite", "postgresql"]
    for vendor in moves:
        (tmp_path / vendor).mkdir()
        with ExitStack() as stack:
            url = stack.enter_context(postgres_database()) if vendor == "postgresql" else ""
            deepia = Installation(tmp_path / vendor, DATABASE_URL=url)
            assert "Restored 1 project" in deepia.run("restore", backup)
            inside = stack.enter_context(deepia.console()).submit
            assert (inside(export).result(), inside(contents).result()) == before
            if vendor == "postgresql":
                assert inside(go_on, "more").result() == ("reviewed", "C", 2)
                before = inside(export).result(), inside(contents).result()
            inside(call_command, "backup", backup).result()
