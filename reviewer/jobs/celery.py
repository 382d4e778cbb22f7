"""The Celery application: on Redis if there is one, and otherwise on a folder in DEEPIA_HOME."""

from celery import Celery
from django.conf import settings

app = Celery("deepia")
app.conf.update(
    task_default_queue=settings.JOB_QUEUE,
    task_ignore_result=True,
    # A busy worker must not reserve a task that an idle one could do.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_publish_retry_policy={"max_retries": 1},
    beat_schedule={
        "tick": {
            "task": "deepia.start_due_jobs",
            "schedule": min(60, settings.JOB_STALL_SECONDS),
            "options": {"expires": 60},
        }
    },
)
if settings.REDIS_URL:
    app.conf.broker_url = settings.REDIS_URL
    # Lost jobs are found from the database, so Redis need never redeliver a job that is merely long. The socket
    # timeouts stop an unresponsive Redis from blocking a request or the housekeeping thread for ever.
    app.conf.broker_transport_options = {
        "visibility_timeout": 7 * 24 * 3600,
        "socket_connect_timeout": 3,
        "socket_timeout": 3,
    }
else:
    _folder = str(settings.HOME / "queue")
    app.conf.broker_url = "filesystem://localhost"
    app.conf.broker_transport = "reviewer.jobs.transport:Transport"
    app.conf.broker_transport_options = {
        "data_folder_in": _folder,
        "data_folder_out": _folder,
        "control_folder": _folder,
        "polling_interval": 0.2,
    }
