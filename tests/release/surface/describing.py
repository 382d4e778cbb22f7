"""Start a checkout's ``deepia``, and write what it offers: describing.py CHECKOUT OUTPUT.

It asks Django, Celery and argparse, and names no module of the product that may move.
"""

import argparse
import json
import os
import re
import runpy
import sys
from pathlib import Path
from unittest.mock import patch

from celery import current_app
from django.core.management import get_commands, load_command_class
from django.test import Client
from django.urls import URLResolver, get_resolver
from library import library, parameters
from openapi import operations

DJANGO_COMMANDS = {"changepassword", "check"}
"""Those that the docs tell people to run. Their options are Django's business."""
TAKES = {None: ["one"], 0: ["none"], "?": ["none", "one"], "+": ["one", "many"], "*": ["none", "one", "many"]}


def start(checkout):
    """Run ``deepia --help``, and return the names of the environment variables that it read."""
    names, read = set(), type(os.environ).__getitem__

    def recording(environment, name):
        names.add(name)
        return read(environment, name)

    with patch.object(type(os.environ), "__getitem__", recording), patch("sys.argv", ["deepia", "--help"]):
        runpy.run_path(str(checkout / "manage.py"), run_name="__main__")
    return names


def settings(checkout, read):
    """Those that the docs list and that the code reads."""
    docs = "\n".join(page.read_text(encoding="utf-8") for page in (checkout / "docs").rglob("*.md"))
    listed = set(re.findall(r"\b(?:DEEPIA_[A-Z_]+|DATABASE_URL|REDIS_URL)\b", docs))
    return {name: {} for name in listed & read}


def commands():
    found = {name: {} for name in DJANGO_COMMANDS & get_commands().keys()}
    for name, app in get_commands().items():
        if not app.startswith(("django.", "axes", "drf_spectacular")):
            parser = load_command_class(app, name).create_parser("deepia", name)
            found[name] = {"inputs": dict(_arguments(parser))}
    return found


def _arguments(parser):
    position = 0
    for action in parser._actions:
        if action.help == argparse.SUPPRESS or action.dest in ("help", "traceback"):
            continue
        facts = {"takes": TAKES.get(action.nargs, [action.nargs])}
        if action.required:
            facts["required"] = True
        else:
            facts["default"] = json.loads(json.dumps(action.default, default=str))
        if action.choices:
            facts["choices"] = list(action.choices)
        # Nobody types the name of a positional argument, so it may change.
        position += not action.option_strings
        for name in action.option_strings or [f"argument {position}"]:
            yield name, facts


def routes(patterns, prefix="/"):
    for each in patterns:
        route = prefix + re.sub(r"<(\w+):\w+>", r"<\1>", re.sub(r"<\w+>", "<str>", str(each.pattern)))
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, route)
        else:
            yield route


def tasks():
    """A message that waits in the broker holds its task's name and arguments."""
    return {
        name: {"inputs": parameters(task.run)}
        for name, task in current_app.tasks.items()
        if not name.startswith("celery.")
    }


def main(checkout, output):
    read = start(checkout)
    surface = {
        "commands": commands(),
        "routes": {route: {} for route in routes(get_resolver().url_patterns)},
        "api": operations(Client().get("/api/v1/openapi.json", headers={"host": "localhost"}).json()),
        "tasks": tasks(),
        "settings": settings(checkout, read),
        "library": library(),
    }
    output.write_text(json.dumps(surface), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
