"""An installation driven from outside, through the ``deepia`` command."""

import csv
import io
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

MANAGE = [sys.executable, str(Path(__file__).resolve().parents[1] / "manage.py")]


class Installation:
    def __init__(self, folder: Path, command: Sequence[str] = MANAGE, **environment: str) -> None:
        self.folder, self.command = folder, list(command)
        ours = ("DEEPIA_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment = inherited | {"DEEPIA_HOME": str(folder / "home")} | environment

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

    def import_rows(self, project: str, rows: Iterable[Sequence[str]], header: Sequence[str]) -> str:
        with (self.folder / "firms.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(header)
            writer.writerows(rows)
        return self.run("import_firms", project, file.name)

    def export(self, project: str, *options: str) -> list[dict[str, str]]:
        csv.field_size_limit(2**30)
        return list(csv.DictReader(io.StringIO(self.run("export", project, *options), newline="")))
