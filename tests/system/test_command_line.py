"""The commands of the contract, as separate processes."""

import gzip
import socket
import subprocess
from collections import Counter

from tests import toy
from tests.building import write_table


def test_from_an_empty_home_to_a_closed_period(embedded, tmp_path):
    codes = ["111140", "111331", "112120", "513210", "518210", "512110", "522110"]
    naics = dict(zip(toy.VOCABULARY, codes, strict=True))
    old = write_table(
        tmp_path / "old.csv", [(f, "Société", "2020", t, naics[c]) for f, c, t in toy.firms(70)]
    )
    (tmp_path / "old.csv.gz").write_bytes(gzip.compress(old.read_bytes()))
    write_table(tmp_path / "new.csv", [(f, t) for f, _, t in toy.firms(201, prefix="n")], ["firm_id", "text"])
    assert "20/96/308/689/1,012" in embedded.run("load_scheme", "naics2022")
    embedded.run("create_project", "p", "--scheme", "naics2022", "--level", 3, "--production-rate", 50)
    embedded.run("import_firms", "p", "old.csv.gz")
    embedded.run("import_firms", "p", "new.csv", "--period", 2021)
    training = embedded.attempt("train", "p", "--seed", 3)
    assert ("version 1 is live" in training.stdout, "100%" in training.stderr) == (True, True)
    assert "100 auto-accepted, 101 queued" in embedded.run("classify", "p")
    assert "150 auto-accepted" in embedded.run("set_policy", "p", "--production-rate", "75%")
    assert "Closed 2021" in embedded.run("close_period", "p")
    embedded.environment["PYTHONIOENCODING"] = "ascii"
    rows = embedded.export("p")
    assert Counter(row["status"] for row in rows) == {"imported": 70, "auto_accepted": 150, "queued": 51}
    assert (rows[0]["name"], rows[0]["code"], rows[70]["suggested_code"]) == ("Société", "1111", "1111")
    embedded.run("export", "p", "--output", "out.csv")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8") == embedded.run("export", "p")
    assert (tmp_path / "home" / "secret_key").stat().st_mode & 0o077 == 0


def test_commands_that_start_together_migrate_a_new_home_once(embedded):
    commands = [[*embedded.command, "add_user", f"user{n}"] for n in range(3)]
    started = [
        subprocess.Popen(each, env=embedded.environment, stdout=subprocess.DEVNULL) for each in commands
    ]
    assert [process.wait() for process in started] == [0, 0, 0]


def test_a_port_in_use_and_an_unusable_database_are_one_line_each(embedded):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        failures = {"Choose another with --port": embedded.attempt("serve", "--port", port)}
    embedded.environment["DATABASE_URL"] = f"postgresql://nobody@127.0.0.1:{port}/none"
    failures["database cannot be used"] = embedded.attempt("classify", "p")
    embedded.environment["DATABASE_URL"] = "mysql://127.0.0.1/none"
    failures["must start with postgresql"] = embedded.attempt("classify", "p")
    for cause, done in failures.items():
        assert (done.returncode, done.stderr.count("\n"), cause in done.stderr) == (1, 1, True), done.stderr


def test_the_web_process_starts_without_torch(embedded):
    script = "import sys, reviewer.wsgi, reviewer.urls; print('torch' in sys.modules)"
    assert embedded.run("shell", "--no-imports", "-c", script) == "False\n"
