"""docker-compose.yml's own commands, environment and health checks, run as local processes."""

import json
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests
import yaml

from benchmarks.installation import MANAGE, POSTGRES_URL, REDIS_URL, on_services
from tests.building import PASSWORD
from tests.system.database import sql

ROOT = Path(__file__).resolve().parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOT_ENV = {
    "POSTGRES_PASSWORD": "hush",
    "DEEPIA_URL": "https://coding.example.org",
    "DEEPIA_METRICS_TOKEN": "hush",
    "DEEPIA_STALL_SECONDS": "3",
}


def environment_of(service):
    """As Compose resolves it: a bare name is passed on if it is set, and ${NAME:-default} is filled in."""

    def fill(match):
        return DOT_ENV[match[1]] if match[2] == "?" else DOT_ENV.get(match[1], match[3])

    return {
        name: DOT_ENV[name] if value is None else re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, value)
        for name, value in SERVICES[service]["environment"].items()
        if value is not None or name in DOT_ENV
    }


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.3)


def test_every_service_has_a_health_check_and_only_the_web_a_port_on_loopback():
    assert [name for name in SERVICES if "healthcheck" in SERVICES[name]] == list(SERVICES)
    assert [port for each in SERVICES.values() for port in each.get("ports", ())] == ["127.0.0.1:8000:8000"]


def test_no_secret_has_a_default():
    secrets = [
        value
        for service in SERVICES.values()
        for name, value in service.get("environment", {}).items()
        if re.search("PASSWORD|SECRET|TOKEN|DATABASE_URL", name)
    ]
    assert secrets
    assert [value for value in secrets if value and "${POSTGRES_PASSWORD:?" not in value] == []


def test_our_services_share_one_environment_and_a_home_and_do_not_run_as_root():
    image = (ROOT / "Dockerfile").read_text()
    home = re.search(r"DEEPIA_HOME=(\S+)", image)[1]
    for name in ("web", "worker", "beat"):
        assert (environment_of(name), SERVICES[name]["volumes"]) == (environment_of("web"), [f"home:{home}"])
    assert re.findall(r"^USER (\S+)", image, re.MULTILINE)[-1] not in ("root", "0")


@pytest.mark.services
@pytest.mark.parametrize("name", ["postgres", "redis"])
def test_a_stores_health_check_passes_on_a_real_server(name):
    _, program, *arguments = SERVICES[name]["healthcheck"]["test"]
    if not shutil.which(program):
        pytest.skip(f"{program} is not on PATH")
    server = urlsplit(POSTGRES_URL)
    if name == "postgres":
        arguments += ["--host", server.hostname, "--port", str(server.port or 5432)]
    else:
        arguments = ["-u", REDIS_URL, *arguments]
    assert subprocess.run([program, *arguments], capture_output=True).returncode == 0


@pytest.mark.services
def test_the_services_become_healthy_and_do_a_job_and_a_nightly_run(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    address, environment = f"http://127.0.0.1:{port}", environment_of("web")
    # The test's own servers stand in for these two hosts.
    assert [urlsplit(environment.pop(name)).hostname for name in ("DATABASE_URL", "REDIS_URL")] == [
        "postgres",
        "redis",
    ]

    def here(words):
        return [word.replace("8000", port).replace("0.0.0.0", "127.0.0.1") for word in words]

    def healthy(name):
        _, program, *arguments = here(SERVICES[name]["healthcheck"]["test"])
        command = [*{"deepia": MANAGE, "python": [sys.executable]}[program], *arguments]
        return subprocess.run(command, env=deepia.environment, capture_output=True).returncode == 0

    with on_services(tmp_path, DEEPIA_PASSWORD=PASSWORD, **environment) as deepia:
        assert not healthy("web")
        for name in ("web", "beat", "worker"):
            deepia.start(*here(shlex.split(SERVICES[name]["command"])), until=r"\n")
        deepia.run("create_project", "p", "--scheme", "gics2018", "--level", 1)
        deepia.run("add_user", "boss", "--admin")
        token = deepia.run("api_token", "boss").strip()
        for name in ("web", "beat", "worker"):
            eventually(lambda name=name: healthy(name))
        tick = tmp_path / "home" / "locks" / "beat.seen"
        earlier = tick.stat().st_mtime

        proxied = {"Host": "coding.example.org", "X-Forwarded-For": "192.0.2.7"}
        sent = requests.post(
            f"{address}/api/v1/projects/p/imports/",
            files={"files": ("firms.csv", "firm_id,period,text\na,2020,Grows oats\n")},
            headers=proxied | {"Authorization": f"Bearer {token}"},
        )
        assert sent.status_code == 202
        eventually(lambda: '"event": "done"' in (tmp_path / "worker-2.log").read_text())
        assert [row["firm_id"] for row in deepia.export("p")] == ["a"]
        metrics = requests.get(f"{address}/metrics", headers={"Authorization": "Bearer hush"}).text
        assert {'deepia_jobs{state="done"} 1.0', "deepia_workers 1.0"} <= set(metrics.splitlines())

        (tmp_path / "home" / "inbox" / "p" / "firms.csv").write_text("firm_id,text\nb,a regional bank\n")
        deepia.run("train", "p")
        # The project had a model last night, so its run is due.
        sql(deepia, "UPDATE scoring_release SET created_at = '2020-01-01'")
        eventually(lambda: sql(deepia, "SELECT state FROM jobs_job WHERE kind = 'nightly'") == ["done"])
        assert sql(deepia, "SELECT identifier FROM firms_filing WHERE status = 'queued' ORDER BY 1") == [
            "a",
            "b",
        ]
        assert tick.stat().st_mtime > earlier

    log = (tmp_path / "serve-0.log").read_text()
    (upload,) = [line for line in map(json.loads, log.splitlines()) if line.get("status") == 202]
    assert (upload["user"], upload["address"]) == ("boss", "192.0.2.7")
    assert "deepia add_user NAME --admin" in log
    assert [each for each in (token, "hush", "key=", "oats") if each in log] == []
