"""The entry point of ``deepia``."""

import atexit
import gc
import os
import sys
from importlib.metadata import PackageNotFoundError, version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "reviewer.settings"
    # Spinning threads make several workers on one machine many times slower.
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
    exit_quickly()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    try:
        if arguments == ["--version"]:
            print(_version())
            return
        django.setup()
        if arguments in ([], ["help"], ["-h"], ["--help"]):
            print(_overview())
        else:
            execute_from_command_line(["deepia", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"deepia: {error}")
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python would complain again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def exit_quickly() -> None:
    """Searching the libraries for cycles at exit is a third of a short command's time."""
    atexit.register(gc.freeze)


def _version() -> str:
    try:
        return version("deepia-reviewer")
    except PackageNotFoundError:
        return "checkout"


def _overview() -> str:
    ours = {name: app for name, app in get_commands().items() if app.startswith("reviewer.")}
    lines = [f"  {name:<18}{load_command_class(app, name).help}" for name, app in sorted(ours.items())]
    closing = (
        "`deepia COMMAND --help` gives its options. Django's commands, such as changepassword, work too."
    )
    return "\n".join(["Usage: deepia COMMAND [OPTIONS]", "", *lines, "", closing])
