"""A checkout's public surface as JSON, in the form that ``comparing.lost_surface`` takes."""

import json
import sys
from pathlib import Path

from benchmarks.installation import Installation

PARTS = ("commands", "routes", "api", "tasks", "settings", "library")


def describe(checkout, folder):
    """By part. A process of its own does the work, so that it imports that checkout's code."""
    here, output = Path(__file__).parent, folder / "surface.json"
    deepia = Installation(folder, [sys.executable, str(here / "describing.py")], PYTHONPATH=str(checkout))
    deepia.run(checkout, output)
    return json.loads(output.read_text(encoding="utf-8"))
