"""Pin a release: have its own code write the files that the tests of tests/release open.

    git worktree add ../release COMMIT
    python -m tests.release.pinning ../release tests/release/version_N

It needs PostgreSQL, Redis and pg_dump, and the packages of that release. The tests find each version_* folder
by themselves.

A release's files are written once and never again: they stand for installations that people have. If a test of
them fails, change the product, or add a migration. This script refuses a folder that exists.

The work is done on SQLite. The release then moves it to PostgreSQL by its own backup and restore, so that both
databases share the model files and the expected answers. The model files are kept only inside the backup.
"""

import gzip
import json
import re
import shutil
import socket
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from benchmarks.installation import Installation
from tests.release import surface
from tests.release.client import Client
from tests.release.database import connect, home_of
from tests.release.pinning.expectations import api_answers, model_scores
from tests.release.pinning.scenario import PASSWORD, Scenario
from tests.release.releases import empty_installation

EXPORTS = ("fixed.csv", "fixed.jsonl", "target.csv")


def pin(checkout, scratch, output):
    with empty_installation(scratch, "postgresql") as on_postgres:
        on_postgres.command = [sys.executable, str(checkout / "manage.py")]
        on_postgres.environment["DEEPIA_API_RATE"] = "off"
        # One home serves both. With Redis named, the server starts no worker, and so jobs wait.
        with Installation(scratch, on_postgres.command) as on_sqlite:
            on_sqlite.environment = on_postgres.environment | {"DATABASE_URL": ""}
            scenario = Scenario(on_sqlite)
            expected = _work(scenario)
        on_sqlite.run("backup", output / "deepia.backup")
        _copy_sqlite(on_sqlite, output)
        for name in EXPORTS:
            project, kind = name.split(".")
            export = on_sqlite.run("export", project, "--with-text", "--format", kind)
            _pack(output / "exports" / name, export.encode())

        on_postgres.run("restore", output / "deepia.backup")
        # A restore ends the jobs that were waiting.
        client = Client(on_postgres.serve(), scenario.tokens["administrator"])
        expected["waiting jobs"]["postgresql"] = scenario.start_jobs(client)
        _dump_postgres(on_postgres, output)
        shutil.copytree(home_of(on_postgres) / "files" / "uploads", output / "uploads")

    commit = subprocess.check_output(["git", "-C", checkout, "rev-parse", "HEAD"], text=True).strip()
    _write_json(output / "expected.json", {"commit": commit} | expected)
    for part, description in surface.describe(checkout, scratch).items():
        _write_json(output / "surface" / f"{part}.json", dict(sorted(description.items())))


def _work(scenario):
    scenario.set_up()
    address = scenario.deepia.serve()
    clients = {name: Client(address, token) for name, token in scenario.tokens.items()}
    scenario.work_at_a_fixed_rate(clients)
    scenario.work_to_a_target(clients)
    scenario.leave_work_for_jobs()
    return {
        "password": PASSWORD,
        "tokens": scenario.tokens,
        "exports": EXPORTS,
        "models": model_scores(scenario.deepia),
        "waiting jobs": {"sqlite": scenario.start_jobs(clients["administrator"])},
        "answers": api_answers(clients, scenario.notable),
    }


def _copy_sqlite(deepia, output):
    with connect(deepia) as cursor:
        cursor.execute("VACUUM")
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    _pack(output / "deepia.sqlite3", (home_of(deepia) / "deepia.sqlite3").read_bytes())


def _dump_postgres(deepia, output):
    options = ["--no-owner", "--no-privileges", "--no-comments", "--rows-per-insert=1000", "--encoding=UTF8"]
    dump = subprocess.check_output(["pg_dump", *options, deepia.environment["DATABASE_URL"]])
    # Only psql knows these commands, and the comments name the server's build.
    _pack(output / "postgresql.sql", re.sub(rb"(?m)^(\\(un)?restrict |-- Dumped ).*\n", b"", dump))


def _pack(path, content):
    path.parent.mkdir(exist_ok=True)
    path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(content, mtime=0))


def _write_json(path, value):
    path.parent.mkdir(exist_ok=True)
    path.write_text(_json(value) + "\n", encoding="utf-8")


def _json(value, indent=""):
    """Indented, but with each small value on one line."""
    line, deeper = json.dumps(value, ensure_ascii=False), indent + " "
    if len(line) <= 120 or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(deeper + _json(each, deeper) for each in value) + f"\n{indent}]"
    lines = (f"{deeper}{_json(name)}: {_json(each, deeper)}" for name, each in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def refuse_traces(output, traces):
    """Nothing that is committed may tell of the machine that wrote it."""
    pattern = re.compile(
        b"|".join(rb"(?<![\w/+-])%b(?![\w+-])" % re.escape(each.encode()) for each in traces)
    )
    for path in filter(Path.is_file, output.rglob("*")):
        for content in _contents(path):
            # A short host name turns up by chance among the bytes of numbers.
            text = b"\n".join(re.findall(rb"[ -~]{12,}", content))
            if found := pattern.search(text):
                sys.exit(f"{path.name} holds {found[0].decode()}, so nothing was written.")


def _contents(path):
    if path.suffix == ".backup":
        with ZipFile(path) as zipped:
            return [zipped.read(name) for name in zipped.namelist()]
    return [gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()]


def main():
    parser = ArgumentParser(description="Pin a release.")
    parser.add_argument("checkout", type=Path, help="of the release")
    parser.add_argument("folder", type=Path, help="such as tests/release/version_2")
    arguments = parser.parse_args()
    if arguments.folder.exists():
        parser.error(f"{arguments.folder} exists, and a release's files are never written again.")
    checkout = arguments.checkout.resolve()
    with TemporaryDirectory() as scratch, TemporaryDirectory() as output:
        pin(checkout, Path(scratch), Path(output))
        refuse_traces(Path(output), [scratch, output, str(checkout), sys.prefix, socket.gethostname()])
        shutil.copytree(output, arguments.folder, copy_function=shutil.copyfile)


if __name__ == "__main__":
    main()
