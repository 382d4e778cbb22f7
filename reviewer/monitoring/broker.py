"""Checks the broker, failing quickly if it is down."""

from django.conf import settings

from reviewer.jobs.celery import app

TIMEOUT_SECONDS = {"socket_connect_timeout": 2, "socket_timeout": 2, "max_retries": 0}


def waiting_messages() -> int:
    """Raises if the broker cannot be reached."""
    with app.connection_for_write(transport_options=TIMEOUT_SECONDS) as connection:
        return connection.default_channel.queue_declare(settings.JOB_QUEUE).message_count
