"""The application inside the benchmark's own process, in a scratch home. Import this before ``reviewer``.

It uses SQLite, or a new database on the server that DEEPIA_TEST_DATABASE_URL names.
"""

import atexit
import csv
import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import django

from benchmarks.data import Row
from benchmarks.installation import postgres_database

_scratch = ExitStack()
atexit.register(_scratch.close)
HOME = Path(_scratch.enter_context(TemporaryDirectory()))
os.environ.update(
    DJANGO_SETTINGS_MODULE="reviewer.settings",
    DEEPIA_HOME=str(HOME),
    DEEPIA_SMTP_URL="",
    REDIS_URL="",
    DATABASE_URL=_scratch.enter_context(postgres_database())
    if os.environ.get("DEEPIA_TEST_DATABASE_URL")
    else "",
)
django.setup()

from reviewer.core.commands import migrate  # noqa: E402

migrate()


def table_of(rows: Iterable[Sequence[str]]) -> list[Path]:
    with (HOME / "firms.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(Row._fields)
        writer.writerows(rows)
    return [Path(file.name)]
