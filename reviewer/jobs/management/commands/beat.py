from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.jobs.celery import app


class Command(DeepIACommand):
    help = "Run Celery beat, which starts the nightly runs. Needed only with REDIS_URL."

    def handle(self, **options: Any) -> None:
        self.stderr.write("The schedule is running.", str)
        # What is due is read from the database, so beat needs no file of its own.
        app.Beat(scheduler="celery.beat:Scheduler", quiet=True).run()
