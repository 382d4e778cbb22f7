"""The web server, with the embedded worker where there is no Redis."""

import signal
import socket
import sys
from collections.abc import Callable
from contextlib import nullcontext

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from reviewer.core.errors import Refusal
from reviewer.jobs.worker import embedded_worker

MAX_UPLOAD = 2 * 2**30


def serve(*, host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. ``announce`` gets the address once it can be opened."""
    if not 0 <= port <= 65535:
        raise Refusal(f"{port} is not a port. Give one from 1 to 65535, or 0 for any free port.")
    try:
        server = create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=8,
            # Each open browser keeps up to six idle connections, and Waitress stops accepting at 100.
            connection_limit=500,
            asyncore_use_poll=True,
            ident="deepia",
            max_request_body_size=MAX_UPLOAD,
            # reviewer.accounts.proxy handles these headers, so that every WSGI server behaves the same.
            clear_untrusted_proxy_headers=False,
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Refusal(f"Cannot listen on {host}:{port}: {cause}. Choose another with --port.") from error
    bound = getattr(server, "effective_port", port)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with nullcontext() if settings.REDIS_URL else embedded_worker():
        announce(settings.PUBLIC_URL or f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{bound}")
        server.run()


def free_port(wanted: int) -> int:
    """The wanted port if it is free on loopback; otherwise 0, which asks the system for any."""
    try:
        socket.create_server(("127.0.0.1", wanted)).close()
    except OSError:
        return 0
    return wanted
