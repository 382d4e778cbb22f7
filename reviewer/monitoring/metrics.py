"""Prometheus metrics. None of them reads a table that grows with the firms."""

import logging
from collections.abc import Iterator

from django.db.models import Count, Max, Min
from django.utils import timezone
from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from reviewer.jobs.models import Job, JobState
from reviewer.jobs.services import workers_alive
from reviewer.monitoring.broker import waiting_messages

logger = logging.getLogger(__name__)

REGISTRY = CollectorRegistry()
REQUESTS = Counter("deepia_requests", "Requests answered.", ["route", "method", "status"], registry=REGISTRY)
LATENCY = Histogram(
    "deepia_request_seconds",
    "Time until the answer begins.",
    ["route"],
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10),
    registry=REGISTRY,
)


class JobMetrics(Collector):
    """Collected on each scrape. If the database or the broker is down, the other is still reported."""

    def collect(self) -> Iterator[Metric]:
        up = GaugeMetricFamily("deepia_up", "Whether the part answered.", labels=["part"])
        for part, read in (("database", _from_database), ("broker", _from_broker)):
            try:
                found = list(read())
            except Exception as error:
                logger.warning("No metrics from the %s: %s", part, " ".join(str(error).split()))
                found = []
            up.add_metric([part], bool(found))
            yield from found
        yield up


def _from_broker() -> Iterator[Metric]:
    yield GaugeMetricFamily("deepia_queue_depth", "Tasks that no worker has taken yet.", waiting_messages())


def _from_database() -> Iterator[Metric]:
    jobs = GaugeMetricFamily("deepia_jobs", "Jobs by state.", labels=["state"])
    counts = dict(Job.objects.order_by().values_list("state").annotate(Count("pk")))
    for state in JobState.values:
        jobs.add_metric([state], counts.get(state, 0))
    yield jobs

    oldest = Job.objects.filter(state=JobState.QUEUED).aggregate(at=Min("created_at"))["at"]
    waited = (timezone.now() - oldest).total_seconds() if oldest else 0
    yield GaugeMetricFamily("deepia_job_wait_seconds", "Age of the oldest job that has not begun.", waited)
    yield GaugeMetricFamily("deepia_workers", "Workers that are alive.", workers_alive())

    nights = GaugeMetricFamily(
        "deepia_nightly_last_timestamp_seconds",
        "When a project's nightly run last ended in this state.",
        labels=["project", "state"],
    )
    ended = Job.objects.filter(
        kind="nightly",
        state__in=(JobState.DONE, JobState.FAILED),
        project__isnull=False,
        project__moved_to=None,
    )
    for project, state, at in ended.values_list("project__name", "state").annotate(Max("updated_at")):
        nights.add_metric([project, state], at.timestamp())
    yield nights


REGISTRY.register(JobMetrics())
ProcessCollector(registry=REGISTRY)
