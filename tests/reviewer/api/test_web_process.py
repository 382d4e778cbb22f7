"""What the web process loads."""

import os
import subprocess
import sys

import pytest
from django.db import connection

from reviewer.scoring.training import train

WEB_PROCESS = """
import sys
from reviewer import settings
settings.DATABASES["default"]["NAME"] = sys.argv[1]
import reviewer.wsgi
from django.test import Client

client = Client(headers={"Authorization": f"Bearer {sys.argv[2]}", "Host": "localhost"})
for number in (2, 1):
    client.post(f"/api/v1/projects/toy/models/{number}/release/", {}, "application/json")
    client.get("/api/v1/projects/toy/overview/").json()["backlog"]
    before = "torch" in sys.modules
    found = client.post("/api/v1/projects/toy/classify/", {"text": "apples pears orchard"}, "application/json")
    print(found.json()["model_version"], found.json()["suggestions"][0]["code"], before, "torch" in sys.modules)
"""


@pytest.mark.embedded_only
@pytest.mark.django_db(transaction=True)
def test_torch_is_loaded_only_to_classify_with_the_papers_model(trained, boss):
    train(project=trained, model="deepia")
    done = subprocess.run(
        [sys.executable, "-c", WEB_PROCESS, connection.settings_dict["NAME"], boss.secret],
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "reviewer.settings"},
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines() == ["2 A12 False False", "1 A12 False True"], done.stderr
