"""A register with years of work behind it, made from real texts and the default model's answers to them."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.contrib.auth.hashers import make_password
from django.core.management.color import no_style
from django.db import connection, transaction

from benchmarks.data import Row, naics_files, read_panel, split_last_period
from benchmarks.installation import Installation
from benchmarks.scale.counts import recount_all
from reviewer.accounts.models import User
from reviewer.coding.models import Decision
from reviewer.firms.counting import recount
from reviewer.firms.importing.service import import_firms
from reviewer.firms.models import Assignment, Document, Filing, Firm, Status
from reviewer.projects.models import Project, Role
from reviewer.projects.services import create_project, ensure_periods, set_role
from reviewer.schemes.services import load_scheme
from reviewer.scoring.model_files import open_model
from reviewer.scoring.models import Batch, ModelVersion, Prediction
from reviewer.scoring.predicting import SUGGESTIONS
from reviewer.scoring.training import train

CODERS = [f"coder{number}" for number in range(50)]
SUPERVISOR, PASSWORD = "supervisor", "for the benchmark alone"
PERIODS = ["2021", "2022", "2023", "2024"]
FILLED = [Firm, Document, Filing, Batch, Prediction, Assignment, Decision]


def found() -> None:
    """The project, its people, its trained model, and a table of the samples that firms are made from."""
    scheme = load_scheme(name="naics2017", paths=naics_files(2017))
    project, password = create_project(name="register", scheme=scheme, level=3), make_password(PASSWORD)
    for name in [*CODERS, SUPERVISOR]:
        member = User.objects.create(username=name, password=password)
        set_role(project=project, member=member, role=Role.CODER if name in CODERS else Role.SUPERVISOR)
    coded, new = split_last_period(read_panel("naics2017_summaries"))
    with TemporaryDirectory() as folder:
        import_firms(project=project, paths=[Path(Installation(Path(folder)).table(coded, Row._fields))])
    _store_samples(train(project=project)[0], new)


def _store_samples(version: ModelVersion, rows: list[Row]) -> None:
    scheme, answers = (
        version.project.scheme,
        open_model(version).top_k([row.text for row in rows], SUGGESTIONS),
    )
    samples = [
        {
            "id": number,
            "name": row.name,
            "text": row.text,
            "truth": scheme.rolled_up_id(row.code, version.project.level),
            "suggested": scheme.industry_ids[best[0][0]],
            "sector": scheme.tree.roll_up(best[0][0], 1),
            "score": best[0][1],
            "suggestions": best,
        }
        for number, (row, best) in enumerate(zip(rows, answers, strict=True))
    ]
    connection.cursor().execute(
        """CREATE TABLE sample AS SELECT * FROM jsonb_to_recordset(%s) AS given (
            id int, name text, text text, truth bigint, suggested bigint, sector text, score float, suggestions jsonb
        )""",
        [json.dumps(samples)],
    )


def fill(firms: int) -> None:
    project = Project.objects.get()
    ensure_periods(project, PERIODS)
    with transaction.atomic(), _without_indexes():
        _execute("firms.sql", project, count=firms, first=0)
        _execute("history.sql", project, count=firms, periods=PERIODS)
    _renumber()
    connection.cursor().execute("VACUUM ANALYZE")
    with transaction.atomic():
        recount_all(project)
    connection.cursor().execute("ANALYZE firms_filingcount, quality_auditcount, quality_confusion")


@transaction.atomic
def add_pending(count: int) -> None:
    """New firms in the open period, as an import leaves them."""
    project = Project.objects.get()
    period = project.periods.get(name=PERIODS[-1])
    _execute("firms.sql", project, count=count, first=Filing.objects.latest("pk").pk)
    connection.cursor().execute(
        """INSERT INTO firms_filing (
            id, project_id, period_id, firm_id, name, document_id, status, score, sector, lane, blind,
            blind_answers, identifier
        ) SELECT id, %s, %s, id, name, id, 'pending', 0, '', '', 0, 0, identifier FROM made""",
        [project.pk, period.pk],
    )
    _renumber()
    recount(project, period=period, status=Status.PENDING)


def _execute(script: str, project: Project, **values: Any) -> None:
    statements = Path(__file__).with_name(script).read_text()
    connection.cursor().execute(statements, {"project": project.pk, **values})


def _renumber() -> None:
    for statement in connection.ops.sequence_reset_sql(no_style(), FILLED):
        connection.cursor().execute(statement)


@contextmanager
def _without_indexes() -> Iterator[None]:
    """Indexes are quicker to build, and foreign keys to check, once the rows are in."""
    cursor, tables = connection.cursor(), [model._meta.db_table for model in FILLED]
    cursor.execute(
        "SET LOCAL maintenance_work_mem = '512MB'; SET LOCAL work_mem = '256MB'; SET LOCAL jit = off"
    )
    cursor.execute(
        """SELECT format('ALTER TABLE %%s DROP CONSTRAINT %%I', conrelid::regclass, conname),
            format('ALTER TABLE %%s ADD CONSTRAINT %%I %%s', conrelid::regclass, conname, pg_get_constraintdef(oid))
        FROM pg_constraint WHERE conrelid = ANY(%(tables)s::regclass[]) AND contype IN ('f', 'u')
        UNION ALL
        SELECT format('DROP INDEX %%s', indexrelid::regclass), pg_get_indexdef(indexrelid)
        FROM pg_index WHERE indrelid = ANY(%(tables)s::regclass[]) AND NOT indisunique""",
        {"tables": tables},
    )
    drops, creations = zip(*cursor.fetchall(), strict=True)
    cursor.execute(";".join(drops))
    yield
    cursor.execute(";".join(["SET CONSTRAINTS ALL IMMEDIATE", *creations]))
