"""Fetches new registrants from EDGAR. Each step is saved when done, so an interrupted run can resume."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from io import BytesIO
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone

from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.edgar.client import Blocked, Client, Unavailable
from reviewer.edgar.index import index_path, parse_index
from reviewer.edgar.models import REGISTRATION_FORMS, Feed, Registrant
from reviewer.firms.importing.entries import FirmRow, ReadOptions
from reviewer.firms.importing.files import filing_entry
from reviewer.firms.importing.service import import_entry
from reviewer.projects.models import Project
from reviewer.projects.services import log, period_for_arrivals

MAX_FAILURES = 3
EASTERN = ZoneInfo("America/New_York")


def subscribe(*, project: Project, contact: str, since: date | None = None, forms: str = "") -> Feed:
    contact = " ".join(contact.split())
    if not (re.fullmatch(r".*\S \S+@\S+\.\S+", contact) and contact.isascii() and len(contact) <= 200):
        raise Refusal(
            'The SEC requires a name and an email address, in ASCII, such as "Example Registry coding@example.org".'
        )
    before = Feed.objects.filter(project=project).first()
    settings = {
        "contact": contact,
        "forms": " ".join(forms.replace(",", " ").upper().split())[:200]
        or (before.forms if before else REGISTRATION_FORMS),
        "next_day": since or (before.next_day if before else timezone.localdate()),
    }
    feed, _ = Feed.objects.update_or_create(project=project, defaults=settings)
    log(project, f"Set the EDGAR feed: {feed}.")
    return feed


def collect(feed: Feed, report: Report) -> Iterator[str]:
    """Read the indexes that are new, import the registrants that they list, and say what happened."""
    client, imported = Client(feed.contact), 0
    try:
        try:
            _read_indexes(feed, client, report)
        except Unavailable as error:
            yield f"EDGAR: {error} The next run tries again."
        waiting = list(feed.project.registrants.filter(imported=False).order_by("pk"))
        for place, registrant in enumerate(waiting):
            report(place / len(waiting), "Fetching filings")
            try:
                imported += _import(registrant, client)
            except Unavailable as error:
                yield f"EDGAR: {registrant} waits for the next run. {error}"
    except Blocked as error:
        yield f"EDGAR: {error} The next run continues from here."
    yield f"EDGAR: {counted(imported, 'new registrant')}; indexes are read up to {feed.next_day - timedelta(days=1)}."


def _read_indexes(feed: Feed, client: Client, report: Report) -> None:
    """Read the unread indexes. A missing one may be late, so we skip its day only once a later day has one."""
    day, today = feed.next_day, datetime.now(EASTERN).date()
    while day <= today:
        report(0, "Reading EDGAR's indexes")
        path = index_path(day)
        data = client.get(path) if day.weekday() < 5 else None
        day += timedelta(days=1)
        if data is None:
            continue
        rows = [row for row in parse_index(data, path) if row.form in feed.forms.split()]
        spellings = [spelling for row in rows for spelling in (row.cik, row.cik.lstrip("0"))]
        firms = feed.project.firms.filter(identifier__in=spellings)
        known = {cik.zfill(10) for cik in firms.values_list("identifier", flat=True)}
        registrants = [
            Registrant(project=feed.project, cik=row.cik, name=row.name, filed_on=row.filed_on, path=row.path)
            for row in rows
            if row.cik not in known
        ]
        with transaction.atomic():
            Registrant.objects.bulk_create(registrants, ignore_conflicts=True)
            feed.next_day = day
            feed.save(update_fields=["next_day"])


def _import(registrant: Registrant, client: Client) -> bool:
    project = registrant.project
    period = period_for_arrivals(project, registrant.filed_on)
    try:
        data = client.get(registrant.path)
        if data is None:
            raise Unavailable(f"{registrant.path} is not on EDGAR.")
        entry = filing_entry(BytesIO(data), registrant.path, ReadOptions(project.scheme.name, period))
    except Blocked:
        raise
    except Refusal as error:
        registrant.failures += 1
        registrant.save()
        if registrant.failures < MAX_FAILURES:
            raise Unavailable(str(error)) from error
        # The firm is still a registrant, so it goes to a coder without its text rather than being lost.
        entry = FirmRow(
            registrant.path, period=period, warning=f"The filing could not be read. {error}", is_filing=True
        )
    with transaction.atomic():
        # Several firms can share one filing, so take the firm's id and name from the index.
        new = import_entry(project, entry._replace(firm_id=registrant.cik, name=registrant.name))
        registrant.imported = True
        registrant.save()
    return new
