"""A PostgreSQL and a Redis of the tests' own, on loopback, which they may stop and empty."""

import os
import pwd
import random
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import psycopg2
import pytest
import redis

TIMEOUT_SECONDS = 90


def eventually(condition, what):
    """The first true value of ``condition``."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"Waited {TIMEOUT_SECONDS} seconds for {what}.")
        time.sleep(0.05)
    return value


def _program(name):
    folders = [os.environ["PATH"], *sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)]
    if shutil.which("pg_config"):
        folders.insert(
            0, subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True).stdout.strip()
        )
    path = shutil.which(name, path=os.pathsep.join(folders))
    return path or (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


def _free_port():
    # Below the ports of outgoing connections, one of which could take it while its server is down.
    for port in random.SystemRandom().sample(range(20_000, 32_000), 100):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    pytest.fail("No port is free on loopback.")


class Server:
    crash_signal = signal.SIGKILL

    def __init__(self):
        # Not under pytest's folder, which only its owner can enter.
        self.folder = Path(tempfile.mkdtemp(prefix="deepia-server-"))
        self.port, self.process, self.account = _free_port(), None, {}

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        """Start it, unless it runs."""
        if self.process is None:
            with (self.folder / "log").open("ab") as log:
                self.process = subprocess.Popen(
                    self.command(), cwd=self.folder, stdout=log, stderr=log, **self.account
                )
            eventually(self._is_up, f"{type(self).__name__} to start")
        return self

    def _is_up(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with suppress(psycopg2.OperationalError, redis.ConnectionError):
            return self.answers()

    def crash(self):
        if self.process:
            self.process.send_signal(self.crash_signal)
            self.process.wait()
            self.process = None


class Postgres(Server):
    # No checkpoint is made, so the next start recovers from the log, as after a crash.
    crash_signal = signal.SIGQUIT
    connection = None

    def command(self):
        data = self.folder / "data"
        if not data.exists():
            if os.geteuid() == 0:
                nobody = pwd.getpwnam("nobody")
                self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
                os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            options = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
            subprocess.run(
                [_program("initdb"), *options, data],
                cwd=self.folder,
                check=True,
                stdout=subprocess.DEVNULL,
                **self.account,
            )
        settings = [
            f"port={self.port}",
            "listen_addresses=127.0.0.1",
            "unix_socket_directories=",
            "fsync=off",
        ]
        return [_program("postgres"), "-D", data, *(f"--{each}" for each in settings)]

    @property
    def url(self):
        return f"postgresql://postgres@127.0.0.1:{self.port}/postgres"

    def answers(self):
        return self.sql("SELECT 1")

    def crash(self):
        super().crash()
        self.connection = None

    def sql(self, statement, *parameters):
        if self.connection is None:
            self.connection = psycopg2.connect(self.url)
            self.connection.autocommit = True
        with self.connection.cursor() as cursor:
            cursor.execute(statement, parameters or None)
            return cursor.fetchall() if cursor.description else None

    def hold_writes(self, table):
        """Stop whoever writes to a table, until the returned connection is closed."""
        connection = psycopg2.connect(self.url)
        connection.cursor().execute(f"LOCK TABLE {table} IN SHARE MODE")
        return closing(connection)

    def held_at(self, table, count=1):
        """Wait until so many connections are stopped at a table, and return their names by their process ids."""
        waiting = """SELECT pid, application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
                     WHERE relation = %s::regclass AND NOT granted"""
        return eventually(
            lambda: len(rows := self.sql(waiting, table)) >= count and dict(rows),
            f"{count} to write to {table}",
        )

    def withhold_answers(self):
        """Until the next start, each commit is made but never answered: it waits for a standby that is not there."""
        self.sql("ALTER SYSTEM SET synchronous_standby_names = 'absent'")
        self.sql("SELECT pg_reload_conf()")
        eventually(self.unanswered, "a commit to go unanswered")
        self.sql("ALTER SYSTEM RESET synchronous_standby_names")

    def unanswered(self):
        return {pid for (pid,) in self.sql("SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'")}


class Redis(Server):
    def command(self):
        return [_program("redis-server"), "--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    @property
    def client(self):
        return redis.Redis.from_url(self.url)

    def answers(self):
        return self.client.ping()

    def messages_sent(self):
        return self.client.info("commandstats").get("cmdstat_lpush", {"calls": 0})["calls"]
