from typing import Any

from classifier import ClassifierError
from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.core.errors import Refusal
from reviewer.jobs.services import run_job_here
from reviewer.nightly.jobs import active_projects


class Command(DeepIACommand):
    help = "Import and classify each project's new firms, and email a summary."

    def handle(self, **options: Any) -> None:
        failures = []
        for project in active_projects():
            try:
                with progress_bar() as report:
                    result = run_job_here("nightly", project_id=project.pk, report=report).result
                self.stdout.write(f"{project} (inbox: {project.inbox})\n{result}")
            except (Refusal, ClassifierError, OSError) as error:
                failures.append(f"{project}: {error}")
        if failures:
            raise Refusal("\n".join(failures))
