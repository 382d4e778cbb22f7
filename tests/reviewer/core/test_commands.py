"""A command's failures, each as one clear message."""

import re
import sys

import django
import pytest
from django.core.management import CommandError, call_command, get_commands
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from reviewer.cli import main
from reviewer.core.errors import Refusal
from reviewer.core.remedies import REMEDIES, Interface, worded_for


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("load_scheme sic1492", "not built in"),
        ("create_project toy --scheme toy --level 1", "already a project named toy"),
        ("create_project p --scheme toy --level 6", "levels 1 to 3, not 6"),
        ("create_project p --scheme other --level 1", "no scheme named other"),
        ("create_project p --scheme toy --level 1 --production-rate lots", "percentage from 0 to 100"),
        ("import_firms other firms.csv", "no project named other. The projects are toy"),
        ("import_firms toy absent.csv", "absent.csv: No such file"),
        ("import_firms toy a.csv --column sector=x", "there is no such field"),
        ("train toy --model deepia-paper", "needs coded firms"),
        ("train toy --seed -1", "seed must be"),
        ("classify toy", "no model yet"),
        ("promote toy 3", "no model version 3"),
        ("export toy --period 1999", "no period 1999"),
        ("export toy --output absent/out.csv", "absent/out.csv: No such file"),
        ("close_period toy", "no open period"),
        ("add_user someone --role coder", "Add --project"),
    ],
)
def test_the_cause_is_named(project, command, cause):
    with pytest.raises(CommandError, match=cause):
        call_command(*command.split())


def test_a_database_from_a_later_release_is_left_alone(project):
    MigrationRecorder(connection).record_applied("firms", "9999_later")
    with pytest.raises(CommandError, match="later release"):
        call_command("classify", "toy")


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out


def test_the_help_lists_every_command_once_with_the_everyday_ones_first(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["deepia", "--help"])
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")
    monkeypatch.setattr(django, "setup", lambda: None)
    main()
    listed = re.findall(r"^  (\w+)", capsys.readouterr().out, re.MULTILINE)
    assert sorted(listed) == sorted(
        name for name, app in get_commands().items() if app.startswith("reviewer.")
    )
    assert listed[:6] == ["load_scheme", "create_project", "import_firms", "train", "classify", "export"]


@pytest.mark.parametrize("code", REMEDIES)
def test_each_interface_words_a_remedy_and_only_the_command_line_names_options(code):
    error = Refusal("It failed.", code, field="text", scheme="nace2", old="a", new="b")
    for interface in Interface:
        with worded_for(interface):
            assert str(error).startswith("It failed. ")
            assert "--" not in str(error) or interface == Interface.COMMAND_LINE
