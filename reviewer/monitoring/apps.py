from django.apps import AppConfig


class MonitoringConfig(AppConfig):
    name = "reviewer.monitoring"

    def ready(self) -> None:
        from reviewer.monitoring import job_log, liveness  # noqa: F401
