"""The benchmark's databases: each register is built once, and measured on copies."""

import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from hashlib import blake2b
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2
from django.db import connection
from redis import Redis

from benchmarks.installation import POSTGRES_URL, REDIS_URL, Installation
from benchmarks.scale import building
from reviewer.core.commands import migrate


class Copy(Installation):
    """An installation on a copy of a register."""

    def __init__(self, folder: Path, database: str) -> None:
        url = urlsplit(POSTGRES_URL)._replace(path=database).geturl()
        super().__init__(
            folder, DATABASE_URL=url, REDIS_URL=REDIS_URL, DEEPIA_QUEUE=database, DEEPIA_NIGHTLY_AT="off"
        )
        self.database = database

    def attach(self) -> None:
        _attach(self.database)


class Registers:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.prefix = f"deepia_scale_{blake2b(bytes(folder), digest_size=4).hexdigest()}_"

    @contextmanager
    def copy(self, firms: int) -> Iterator[Copy]:
        """This process's own queries go to the copy that was made or attached last."""
        name = f"{self.prefix}copy_{uuid.uuid4().hex[:8]}"
        _clone(self._built(firms), name)
        try:
            _attach(name)
            migrate()
            with Copy(self.folder, name) as copy:
                yield copy
        finally:
            _drop(name)
            Redis.from_url(REDIS_URL).delete(name, f"_kombu.binding.{name}")

    def drop(self) -> None:
        for name in self._databases():
            _drop(name)

    def _built(self, firms: int) -> str:
        """With no firms, it is the trained project that every size starts from."""
        name, unfinished = f"{self.prefix}{firms}", f"{self.prefix}{firms}_unfinished"
        if name in self._databases():
            return name
        template, start = self._built(0) if firms else "template0", time.monotonic()
        _drop(unfinished)
        _clone(template, unfinished)
        _attach(unfinished)
        migrate()
        if firms:
            building.fill(firms)
        else:
            building.found()
        connection.close()
        _on_server(f"ALTER DATABASE {unfinished} RENAME TO {name}")
        print(f"Built {name} in {time.monotonic() - start:.0f} s.", file=sys.stderr)
        return name

    def _databases(self) -> list[str]:
        return [
            name for (name,) in _on_server("SELECT datname FROM pg_database") if name.startswith(self.prefix)
        ]


def _attach(database: str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = database


def _clone(template: str, name: str) -> None:
    _on_server(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")


def _drop(name: str) -> None:
    connection.close()
    _on_server(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


def _on_server(statement: str) -> list[tuple]:
    with closing(psycopg2.connect(POSTGRES_URL)) as server:
        server.autocommit = True
        cursor = server.cursor()
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else []
