"""The entry point of ``deepia``."""

import atexit
import gc
import os
import sys
from importlib.metadata import PackageNotFoundError, version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class

COMMAND_GROUPS = {
    "Everyday work, in order": [
        "load_scheme",
        "create_project",
        "import_firms",
        "train",
        "classify",
        "export",
    ],
    "In the browser": ["serve", "demo"],
    "Running a project": [
        "set_policy",
        "second_opinion",
        "promote",
        "close_period",
        "nightly",
        "edgar_feed",
        "evaluate",
    ],
    "A new edition of a scheme": ["load_concordance", "move_project"],
    "Accounts": ["add_user", "api_token", "unlock", "deactivate"],
    "Running a server": ["backup", "restore", "worker", "beat", "health"],
}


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
    """Skip the garbage collection at exit, which takes a third of a short command's time."""
    atexit.register(gc.freeze)


def _version() -> str:
    try:
        return version("deepia-reviewer")
    except PackageNotFoundError:
        return "checkout"


def _overview() -> str:
    lines = ["Usage: deepia COMMAND [OPTIONS]"]
    for task, names in COMMAND_GROUPS.items():
        lines += ["", f"{task}:"]
        lines += [f"  {name:<18}{load_command_class(get_commands()[name], name).help}" for name in names]
    closing = (
        "`deepia COMMAND --help` lists its options. Django's commands, such as changepassword, work too."
    )
    return "\n".join([*lines, "", closing])
