"""Files that are dropped into a project's inbox folder."""

import logging
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from reviewer.core.errors import Refusal
from reviewer.firms.importing.service import import_firms
from reviewer.nightly.unfinished import MovedFiles, being_written, state_of, total_size
from reviewer.projects.models import Project
from reviewer.projects.services import period_for_arrivals
from reviewer.tabular.archives import is_system_file

logger = logging.getLogger(__name__)

DONE, FAILED = "done", "failed"
UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart")


def collect(project: Project) -> Iterator[str]:
    """Import each file by itself, and only then move it away: an import can be repeated, a lost file cannot."""
    inbox = project.inbox
    inbox.mkdir(parents=True, exist_ok=True)
    moved = MovedFiles(project)
    for path in moved.grown():
        path.rename(_unused(inbox, path.name))
    states = {
        path: state_of(path)
        for path in sorted(inbox.iterdir())
        if path.name not in (DONE, FAILED) and not is_system_file(path.name) and path.suffix not in UNFINISHED
    }
    busy = being_written(states)
    for path, state in states.items():
        if path in busy or state_of(path) != state:
            summary = "still being written, so it waits for the next run."
        else:
            summary, folder = _import(project, path)
            if state_of(path) == state:
                moved.remember(path.rename(_free_name(path, folder)), total_size(state))
            else:
                summary = "changed while it was being read, so the next run reads it again."
        yield f"{path.name.encode(errors='replace').decode()}: {summary}"


def _import(project: Project, path: Path) -> tuple[str, str]:
    """Return what happened, and the folder that the file belongs in."""
    period = period_for_arrivals(project, timezone.localdate())
    with TemporaryFile("w+", encoding="utf-8", newline="") as rejects:
        try:
            result = import_firms(
                project=project, paths=[path], default_period=period, skip_bad_rows=True, rejects=rejects
            )
        except (OperationalError, InterfaceError, OSError):
            # Not the file's fault, so it stays for the next run.
            raise
        except Exception as error:
            if not isinstance(error, Refusal):
                logger.exception("Importing %s failed.", path)
            _free_name(path, FAILED, ".error.txt").write_text(f"{error}\n", encoding="utf-8")
            return f"not imported, and moved to {FAILED}/. {error}", FAILED
        summary = result.headline
        if bad := result.tally["bad"]:
            rejects.seek(0)
            with _free_name(path, FAILED, ".rejected.csv").open("w", encoding="utf-8", newline="") as kept:
                kept.writelines(rejects)
            summary += f" {bad:,} rejected, listed in {FAILED}/. The first: {result.problems[0]}"
    return summary, DONE


def _free_name(path: Path, folder: str, suffix: str = "") -> Path:
    """Senders reuse names, and yesterday's file must not be overwritten."""
    (path.parent / folder).mkdir(exist_ok=True)
    return _unused(path.parent / folder, path.name + suffix)


def _unused(folder: Path, name: str) -> Path:
    paths = (folder / (f"{number}-{name}" if number > 1 else name) for number in count(1))
    return next(path for path in paths if not path.exists())
