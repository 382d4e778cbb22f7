"""The database's shape: the tables that a set of migrations gives, and moving from one set to another."""

from functools import cache
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.migrations.exceptions import IrreversibleError
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from reviewer.core.errors import Refusal

Migrations = frozenset[tuple[str, str]]
Tables = dict[str, type[Model]]

TRANSIENT_TABLES = {"django_session", "jobs_worker"}
"""Sessions and live workers. They are not backed up, since they mean nothing in another installation."""


def known_migrations() -> Migrations:
    return frozenset(MigrationLoader(None).graph.nodes)


def applied_migrations() -> Migrations:
    loader = MigrationLoader(connection)
    return frozenset(loader.applied_migrations.keys() & loader.graph.nodes.keys())


@cache
def tables_at(migrations: Migrations) -> Tables:
    """The models as those migrations left them, by table name. These allow writes to append-only tables."""
    if not migrations:
        return {}
    state = MigrationLoader(None).project_state(sorted(migrations))
    return {
        model._meta.db_table: model
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


def has_data(tables: Tables) -> bool:
    """Whether the tables hold any data beyond what a server creates just by running."""
    ours = {app.label for app in apps.get_app_configs() if app.name.startswith("reviewer.")}
    return any(
        model._base_manager.exists()
        for name, model in tables.items()
        if model._meta.app_label in ours and name not in TRANSIENT_TABLES
    )


def migrate_to(migrations: Migrations) -> None:
    """Migrate backwards or forwards until exactly these are applied, within the caller's transaction."""
    for backwards in True, False:
        executor = MigrationExecutor(connection, _run_deferred_checks)
        applied, graph = executor.loader.applied_migrations, executor.loader.graph
        steps = [
            step
            for step, _ in executor.migration_plan(graph.leaf_nodes(), clean_start=True)
            for key in [(step.app_label, step.name)]
            if (key in applied, key in migrations) == (backwards, not backwards)
        ]
        try:
            if steps:
                executor.migrate([], [(step, backwards) for step in (steps[::-1] if backwards else steps)])
        except IrreversibleError as error:
            raise Refusal(
                "This database cannot be taken back to the backup's release. Restore into a new, empty one."
            ) from error


def _run_deferred_checks(action: str, *details: Any) -> None:
    # PostgreSQL will not alter a table that has deferred constraint checks pending.
    if action.endswith("apply_success") and connection.vendor == "postgresql":
        connection.check_constraints()
