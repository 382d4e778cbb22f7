"""Three nights against a mock of EDGAR that serves real indexes and filings, with real workers."""

import threading
import time
from datetime import date, timedelta

import pytest

from reviewer.edgar.index import index_path, parse_index
from reviewer.edgar.models import REGISTRATION_FORMS
from tests.edgar_mock import serve_archive
from tests.system.database import sql

pytestmark = [pytest.mark.services, pytest.mark.thorough]

FRIDAY = date.today() - timedelta(days=date.today().weekday() + 10)
# Monday is a holiday.
TUESDAY = FRIDAY + timedelta(days=4)
NIGHTS = "SELECT state FROM jobs_job WHERE kind = 'nightly' ORDER BY id"
CLASSIFIED = """SELECT identifier FROM scoring_prediction JOIN firms_filing AS filing ON filing.id = filing_id
                ORDER BY identifier"""


def publish(archive, day, index, real):
    """Serve a real index for a day, and a real filing for each registrant that it lists."""
    archive.files[index_path(day)] = index.read_bytes()
    listed = [
        each
        for each in parse_index(index.read_bytes(), index.name)
        if each.form in REGISTRATION_FORMS.split()
    ]
    archive.files |= dict.fromkeys((each.path for each in listed), real.read_bytes())
    return listed


def after_night(deepia, count):
    """The state in which a night ends, and the firms that have been classified."""
    deadline = time.monotonic() + 180
    while len(states := sql(deepia, NIGHTS)) != count or states[-1] not in ("done", "failed"):
        assert time.monotonic() < deadline, f"The night did not end: {states}"
        time.sleep(0.5)
    return states[-1], sql(deepia, CLASSIFIED)


def test_each_new_registrant_is_classified_exactly_once(real_data, distributed):
    deepia, indexes = distributed, real_data / "edgar_index"
    filings = sorted((real_data / "filings").glob("*_S-1*"))
    with serve_archive() as archive:
        deepia.environment["DEEPIA_EDGAR_URL"] = archive.url
        deepia.run("create_project", "new", "--scheme", "gics2018", "--level", 2)
        deepia.run("train", "new")
        deepia.run("edgar_feed", "new", "--contact", "Example Registry coding@example.org", "--since", FRIDAY)

        first = publish(archive, FRIDAY, indexes / "form.20200318.idx", filings[0])
        archive.faults[first[0].path] = [429]
        deepia.run("nightly")
        assert after_night(deepia, 1)[1] == sorted({each.cik for each in first})

        assert "0 new registrants" in deepia.run("nightly")

        second = publish(archive, TUESDAY, indexes / "company.20221003.idx", filings[-1])
        worker, killed = deepia.start_worker(), threading.Event()
        archive.faults[second[len(second) // 2].path] = [lambda: (worker.kill(), killed.set())]
        # The next night is due, and beat starts it.
        for table in ("scoring_release", "jobs_job"):
            sql(deepia, f"UPDATE {table} SET created_at = created_at - interval '2 days'")
        deepia.start("beat", until="schedule is running")
        assert killed.wait(120)
        deepia.start_worker()
        state, classified = after_night(deepia, 3)

    assert (state, classified) == ("done", sorted({each.cik for each in first + second}))
    assert len(second) > 2
    rows = deepia.export("new", "--with-text")
    assert all(row["suggested_code"] and len(row["text"]) > 5000 for row in rows)
