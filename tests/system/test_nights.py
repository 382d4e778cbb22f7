"""Three nights against a mock of EDGAR that serves the real indexes and filings, with real workers."""

import json
import threading
import time
from datetime import date, timedelta
from itertools import cycle

import pytest

from reviewer.edgar.index import index_path, parse_index
from reviewer.edgar.models import REGISTRATION_FORMS
from tests.edgar_mock import serve_archive

pytestmark = pytest.mark.services

FRIDAY = date.today() - timedelta(days=date.today().weekday() + 10)
# Monday is a holiday.
TUESDAY = FRIDAY + timedelta(days=4)
START = "from reviewer.jobs.services import start_job; start_job('nightly', project_id=1)"
STATE = """
import json
from reviewer.jobs.models import Job
from reviewer.scoring.models import Prediction
jobs = list(Job.objects.filter(kind="nightly").order_by("pk").values_list("state", "result"))
print(json.dumps([jobs, sorted(Prediction.objects.values_list("filing__firm__identifier", flat=True))]))
"""


def publish(archive, day, index, filings):
    """Serve a real index for a day, and a real filing for each registrant that it lists."""
    archive.files[index_path(day)] = index.read_bytes()
    listed = [
        each
        for each in parse_index(index.read_bytes(), index.name)
        if each.form in REGISTRATION_FORMS.split()
    ]
    archive.files |= {each.path: next(filings) for each in listed}
    return listed


def after_night(deepia, count):
    deadline = time.monotonic() + 180
    while time.monotonic() < deadline:
        jobs, classified = json.loads(deepia.run("shell", "--no-imports", "-c", STATE))
        if len(jobs) == count and jobs[-1][0] in ("done", "failed"):
            return jobs[-1], classified
        time.sleep(1)
    pytest.fail(f"The night did not end: {jobs}")


def test_each_new_registrant_is_classified_exactly_once(real_data, distributed):
    deepia, indexes = distributed, real_data / "edgar_index"
    filings = cycle(path.read_bytes() for path in sorted((real_data / "filings").glob("*_S-1*")))
    with serve_archive() as archive:
        deepia.environment["DEEPIA_EDGAR_URL"] = archive.url
        deepia.run("create_project", "new", "--scheme", "gics2018", "--level", 2)
        deepia.run("train", "new")
        deepia.run("edgar_feed", "new", "--contact", "Example Registry coding@example.org", "--since", FRIDAY)

        first = publish(archive, FRIDAY, indexes / "form.20200318.idx", filings)
        archive.faults[first[0].path] = [429]
        deepia.run("nightly")
        assert after_night(deepia, 1)[1] == sorted({each.cik for each in first})

        assert "0 new registrants" in deepia.run("nightly")

        second = publish(archive, TUESDAY, indexes / "company.20221003.idx", filings)
        worker, killed = deepia.start_worker(), threading.Event()
        archive.faults[second[len(second) // 2].path] = [lambda: (worker.kill(), killed.set())]
        deepia.run("shell", "--no-imports", "-c", START)
        assert killed.wait(120)
        deepia.start_worker()
        (state, _), classified = after_night(deepia, 3)

    assert (state, classified) == ("done", sorted({each.cik for each in first + second}))
    assert len(second) > 2
    rows = deepia.export("new", "--with-text")
    assert all(row["suggested_code"] and len(row["text"]) > 5000 for row in rows)


def test_beat_starts_the_run_that_is_due(distributed):
    deepia = distributed
    deepia.run("create_project", "new", "--scheme", "gics2018", "--level", 1)
    deepia.run("train", "new")
    backdate = (
        "from django.db import connection;"
        "connection.cursor().execute(\"UPDATE scoring_release SET created_at = '2020-01-01'\")"
    )
    deepia.run("shell", "--no-imports", "-c", backdate)
    inbox = deepia.folder / "home" / "inbox" / "new"
    (inbox / "firms.csv").write_text("firm_id,text\nx1,a regional bank\n")
    deepia.start_worker()
    deepia.start("beat", until="schedule is running")
    assert after_night(deepia, 1)[1] == ["x1"]
