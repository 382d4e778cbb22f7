"""Forged requests, foreign content and hostile uploads."""

import gzip
import io
import os
import pickle
import re
import stat
import sys
import tarfile
import tempfile
import uuid
import zipfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from classifier import ModelFileError, load_model
from reviewer.accounts.models import User
from reviewer.jobs.models import Job
from reviewer.jobs.tasks import run_job

ROOT = Path(__file__).resolve().parents[2]
TABLE = b"firm_id,period,text\na,2020,Grows oats\n"


@pytest.fixture
def administrator(project):
    return User.objects.create_superuser("boss")


def page_addresses(project, patterns=None, parameters=()):
    """Of every route but the API's, which takes no cookie."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        own = (*parameters, *each.pattern.converters)
        if isinstance(each, URLResolver):
            if not str(each.pattern).startswith("api/"):
                yield from page_addresses(project, each.url_patterns, own)
        else:
            known = {"project_id": project.pk, "key": uuid.uuid4()}
            yield reverse(each.name, kwargs={name: known.get(name, 1) for name in own})


def test_no_page_takes_a_write_without_its_token(project, administrator):
    client = Client(enforce_csrf_checks=True)
    client.force_login(administrator)
    addresses = list(page_addresses(project))
    assert len(addresses) > 40
    assert [each for each in addresses if "The page has expired" not in client.post(each).text] == []


def test_every_form_that_writes_carries_the_token():
    forms = [
        (path.name, form)
        for path in ROOT.glob("templates/**/*.html")
        for form in re.findall(r'<form[^>]*method="post".*?</form>', path.read_text(), re.DOTALL)
    ]
    assert forms
    assert [name for name, form in forms if "{% csrf_token %}" not in form] == []


def test_every_page_and_error_allows_only_our_own_content(project, administrator, client):
    client.force_login(administrator)
    responses = [client.get(each) for each in [*page_addresses(project), "/nowhere/"]]
    responses.append(client.get("/", headers={"Host": "other.example.org"}))
    assert {400, 404, 200} <= {each.status_code for each in responses}
    for response in responses:
        policy = dict(part.split(" ", 1) for part in response["Content-Security-Policy"].split("; "))
        assert set(policy.values()) == {"'self'", "'none'"}
        assert policy["default-src"] == policy["frame-ancestors"] == policy["base-uri"] == "'none'"


LISTENERS = []
sys.addaudithook(lambda event, arguments: [listen(event, arguments) for listen in LISTENERS])


@contextmanager
def paths_written():
    """Every path that Python opens to write, makes or links, while the block lasts."""
    paths = []

    def listen(event, arguments):
        if (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)) or event == "os.mkdir":
            paths.append(arguments[0])
        elif event in ("os.rename", "os.link", "os.symlink"):
            paths.append(arguments[1])

    LISTENERS.append(listen)
    try:
        yield paths
    finally:
        LISTENERS.remove(listen)


@pytest.fixture
def upload(project, administrator, client, settings, tmp_path, monkeypatch):
    """Send a file to each page that takes one, and run the jobs that follow."""
    client.force_login(administrator)
    settings.MEDIA_ROOT = tmp_path / "a" / "b" / "own" / "files"
    settings.MEDIA_ROOT.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(settings.MEDIA_ROOT.parent))

    def send(name, content):
        preview = client.post(
            reverse("data", args=[project.pk]), {"files": SimpleUploadedFile(name, content)}
        )
        client.get(preview["Location"])
        client.post(preview["Location"], {"skip_bad_rows": "on"})
        client.post(reverse("schemes"), {"name": "sent", "files": SimpleUploadedFile(name, content)})
        for job in Job.objects.filter(state="queued"):
            run_job(job.pk)
        assert Job.objects.filter(kind="import", state__in=["done", "failed"]).exists()

    return send


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return buffer.getvalue()


class LeavesAMark:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_no_upload_is_unpickled(upload, tmp_path):
    mark = tmp_path / "unpickled"
    pickled, array = pickle.dumps(LeavesAMark(mark)), io.BytesIO()
    np.save(array, np.array([LeavesAMark(mark)]), allow_pickle=True)
    files = {
        "firms.pkl": pickled,
        "firms.csv": pickle.dumps(LeavesAMark(mark), protocol=0),
        "firms.parquet": pickled,
        "firms.pkl.gz": gzip.compress(pickled),
        "firms.npz": zipped({"firms.npy": array.getvalue()}),
        "model.pt": zipped({"model/data.pkl": pickled, "model/version": "3"}),
    }
    for name, content in files.items():
        upload(name, content)
        (tmp_path / name).write_bytes(content)
        with pytest.raises(ModelFileError):
            load_model(tmp_path / name)
    assert not mark.exists()
    pickle.loads(pickled)
    assert mark.exists()


def test_workers_accept_no_pickled_message():
    assert list(run_job.app.conf.accept_content) == ["json"]


def test_no_archive_writes_outside_its_folder(upload, project, tmp_path, settings):
    link = zipfile.ZipInfo("link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    names = ["../../escaped.csv", f"{tmp_path}/escaped.csv", "..\\..\\escaped.csv", "link/escaped.csv"]
    archive, tar = zipped({link: str(tmp_path)} | dict.fromkeys(names, TABLE)), io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w:gz") as packing:
        for name in names:
            member = tarfile.TarInfo(name)
            member.size = len(TABLE)
            packing.addfile(member, io.BytesIO(TABLE))
    files = {
        "plain.zip": zipped({names[0]: TABLE}),
        "firms.zip": archive,
        "nested.zip": zipped({"../inner.zip": archive}),
        "firms.tar.gz": tar.getvalue(),
        "firms.xlsx": zipped({"xl/workbook.xml": "<workbook/>"} | dict.fromkeys(names, TABLE)),
    }
    with paths_written() as written:
        for name, content in files.items():
            upload(name, content)
    assert project.filings.count() == 1
    allowed = settings.MEDIA_ROOT.parent, settings.HOME / "locks", settings.HOME / "queue"
    paths = [Path(os.fsdecode(each)).resolve() for each in written if not isinstance(each, int)]
    assert any(path.name == "firms.zip" for path in paths)
    strays = [path for path in paths if not any(map(path.is_relative_to, allowed))]
    assert [path for path in strays if "__pycache__" not in path.parts] == []
    assert list(tmp_path.rglob("escaped*")) == []
