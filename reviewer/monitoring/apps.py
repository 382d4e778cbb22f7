import logging

from django.apps import AppConfig
from django.conf import settings


class MonitoringConfig(AppConfig):
    name = "reviewer.monitoring"

    def ready(self) -> None:
        from reviewer.monitoring import job_log, liveness  # noqa: F401

        if settings.LOG_FORMAT == "json":
            logging.captureWarnings(True)
