"""A command's failures, each as one clear message."""

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder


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
        ("import_firms toy a.csv --column sector=x", "the fields are"),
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
