from django.apps import AppConfig
from django.db.backends.signals import connection_created

from reviewer.core.sql import disable_jit_and_parallel_workers


class FirmsConfig(AppConfig):
    name = "reviewer.firms"

    def ready(self) -> None:
        connection_created.connect(disable_jit_and_parallel_workers)
