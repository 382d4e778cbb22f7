"""DEEPIA_HOME: the folder that holds an installation's state."""

import os
import secrets
import warnings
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
    try:
        with FileLock(home / "locks" / "secret_key"):
            if not path.exists():
                path.touch(mode=0o600)
            _keep_private(path)
            if not path.read_text().strip():
                path.write_text(secrets.token_urlsafe(50))
            return path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(
            f"{error.filename or path} cannot be used: {error.strerror}. "
            "Run as its owner, or set DEEPIA_SECRET_KEY."
        ) from error


def _keep_private(path: Path) -> None:
    """Make the file private again. Copying or unpacking it often loosens its permissions."""
    if path.stat().st_mode & 0o077:
        try:
            path.chmod(0o600)
        except OSError as error:
            # The key may be mounted read-only. It still works, so only warn.
            warnings.warn(f"Others can read {path} ({error.strerror}). Give it mode 600.", stacklevel=1)
