"""What the web process loads."""

import os
import subprocess
import sys

import pytest
from django.db import connection

from reviewer.scoring.training import train
from tests.building import import_toy_firms

WEB_PROCESS = """
import sys
from reviewer import settings
settings.DATABASES["default"]["NAME"] = sys.argv[1]
import reviewer.wsgi
from django.test import Client

client = Client(headers={"Authorization": f"Bearer {sys.argv[2]}", "Host": "localhost"})
for address in ("/sign-in/", "/api/v1/projects/toy/overview/"):
    assert client.get(address).status_code == 200
found = client.post("/api/v1/projects/toy/classify/", {"text": "apples pears orchard"}, "application/json")
print(found.json()["suggestions"][0]["code"], "torch" in sys.modules)
"""


@pytest.mark.django_db(transaction=True)
def test_serving_and_classifying_with_the_default_model_loads_no_torch(project, boss):
    import_toy_firms(project, 14, "2020", coded=True)
    train(project=project)
    done = subprocess.run(
        [sys.executable, "-c", WEB_PROCESS, connection.settings_dict["NAME"], boss.secret],
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "reviewer.settings"},
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["A12", "False"], done.stderr
