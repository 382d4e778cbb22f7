from django.apps import AppConfig
from django.db.backends.signals import connection_created

from reviewer.sql import plan_plainly


class FirmsConfig(AppConfig):
    name = "reviewer.firms"

    def ready(self) -> None:
        connection_created.connect(plan_plainly)
