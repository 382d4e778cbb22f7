"""An installation driven from outside, through the ``deepia`` command."""

import csv
import io
import os
import re
import subprocess
import sys
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

import django
import psycopg2
from redis import Redis

MANAGE = [sys.executable, str(Path(__file__).resolve().parents[1] / "manage.py")]
POSTGRES_URL = os.environ.get("DEEPIA_TEST_DATABASE_URL") or "postgresql://postgres@127.0.0.1/postgres"
REDIS_URL = os.environ.get("DEEPIA_TEST_REDIS_URL") or "redis://127.0.0.1:6379/0"


class Installation:
    def __init__(self, folder: Path, command: Sequence[str] = MANAGE, /, **environment: str) -> None:
        self.folder, self.command = folder, list(command)
        ours = ("DEEPIA_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment = inherited | {"DEEPIA_HOME": str(folder / "home")} | environment
        self.processes: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for process in self.processes:
            process.kill()
            process.wait()

    def start(self, *arguments: object, until: str, seconds: float = 180) -> re.Match[str]:
        """Leave a command running, once its output matches ``until``. It is the last of ``processes``."""
        log = self.folder / f"{arguments[0]}-{len(self.processes)}.log"
        with log.open("wb") as file:
            command = [*self.command, *map(str, arguments)]
            process = subprocess.Popen(
                command, env=self.environment, cwd=self.folder, stdout=file, stderr=file
            )
        self.processes.append(process)
        deadline = time.monotonic() + seconds
        while not (match := re.search(until, log.read_text(errors="replace"), re.DOTALL)):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"deepia {arguments[0]} did not start:\n{log.read_text()}")
            time.sleep(0.1)
        return match

    def serve(self) -> str:
        """Start the server, and return its address."""
        return self.start("serve", "--port", 0, until=r"(http://\S+)/ ")[1]

    def start_worker(self) -> subprocess.Popen[bytes]:
        self.start("worker", until="waiting for jobs")
        return self.processes[-1]

    def console(self) -> ProcessPoolExecutor:
        """A Python process of this installation, in which to call functions."""
        return ProcessPoolExecutor(1, get_context("spawn"), _enter, (self.environment,))

    def attempt(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, encoding="utf-8"
        )

    def run(self, *arguments: object) -> str:
        done = self.attempt(*arguments)
        if done.returncode:
            raise RuntimeError(f"deepia {arguments[0]} failed:\n{done.stderr}")
        return done.stdout

    def cost(self, *arguments: object) -> tuple[float, float]:
        """A command's seconds of processor time, and its peak memory in MiB."""
        command = [*self.command, *map(str, arguments)]
        with (self.folder / "cost.log").open("w+") as log:
            process = subprocess.Popen(command, env=self.environment, cwd=self.folder, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = status
        if status:
            raise RuntimeError(f"deepia {arguments[0]} failed:\n{Path(log.name).read_text()}")
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )

    def import_rows(self, project: str, rows: Iterable[Sequence[str]], header: Sequence[str]) -> str:
        return self.run("import_firms", project, self.table(rows, header))

    def table(self, rows: Iterable[Sequence[str]], header: Sequence[str]) -> str:
        with (self.folder / "firms.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(header)
            writer.writerows(rows)
        return file.name

    def export(self, project: str, *options: str) -> list[dict[str, str]]:
        csv.field_size_limit(2**30)
        return list(csv.DictReader(io.StringIO(self.run("export", project, *options), newline="")))


def _enter(environment: Mapping[str, str]) -> None:
    os.environ.clear()
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="reviewer.settings")
    django.setup()


@contextmanager
def postgres_database() -> Iterator[str]:
    """The URL of a new, empty database on the test server."""
    name = f"deepia_{uuid.uuid4().hex}"
    with closing(psycopg2.connect(POSTGRES_URL)) as server:
        server.autocommit = True
        server.cursor().execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(POSTGRES_URL)._replace(path=name).geturl()
        finally:
            server.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def on_services(folder: Path, **environment: str) -> Iterator[Installation]:
    """An installation on the test PostgreSQL and Redis, with a database and a queue of its own."""
    queue = f"deepia-{uuid.uuid4().hex}"
    with (
        postgres_database() as url,
        Installation(
            folder, DATABASE_URL=url, REDIS_URL=REDIS_URL, DEEPIA_QUEUE=queue, **environment
        ) as deepia,
    ):
        yield deepia
    Redis.from_url(REDIS_URL).delete(queue, f"_kombu.binding.{queue}")
