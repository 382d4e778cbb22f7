"""DEEPIA_HOME: the folder that holds an installation's state."""

import os
import secrets
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from filelock import FileLock


def prepare_home() -> Path:
    home = Path(os.environ.get("DEEPIA_HOME") or "~/.deepia").expanduser().resolve()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        for folder in ("locks", "queue"):
            (home / folder).mkdir(exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"DEEPIA_HOME {home} cannot be used: {error.strerror}.") from error
    return home


def secret_key(home: Path) -> str:
    """The installation's key, made on first use and readable only by its owner."""
    path = home / "secret_key"
    with FileLock(home / "locks" / "secret_key"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text().strip()
