"""An installation with a server and workers, on services that can be broken."""

import signal
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

import requests

from tests.system.faults import inside
from tests.system.faults.servers import eventually


class Ending(NamedTuple):
    state: str
    attempts: int
    error: str


class Site:
    def __init__(self, deepia, postgres, redis):
        self.deepia, self.postgres, self.redis = deepia, postgres, redis
        self.address = deepia.serve()
        self.workers, self.numbers = {}, count(1)
        self.console = deepia.console()

    def do(self, function, *arguments, **options):
        """Call a function of ``inside`` in the installation."""
        return self.console.submit(inside.call, function, arguments, options).result()

    def keep_workers(self, number):
        """Have just so many workers. Each gives its name to PostgreSQL, which can then say who is waiting."""
        for name in list(self.workers)[number:]:
            self.kill(name)
        while len(self.workers) < number:
            name = self.deepia.environment["PGAPPNAME"] = f"worker-{next(self.numbers)}"
            self.workers[name] = self.deepia.start_worker()

    def kill(self, name):
        worker = self.workers.pop(name)
        worker.kill()
        worker.wait()

    @contextmanager
    def workers_frozen(self):
        workers = list(self.workers.values())
        for worker in workers:
            worker.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            for worker in workers:
                worker.send_signal(signal.SIGCONT)

    def ending(self, job):
        query = "SELECT state, attempts, error FROM jobs_job WHERE id = %s AND state IN ('done', 'failed')"
        return Ending(*eventually(lambda: self.postgres.sql(query, job), f"job {job} to end")[0])

    def until_a_worker_is_free(self):
        """Send a job with nothing to do to the back of the queue, and wait for it."""
        assert self.ending(self.do(inside.start_job, "nightly", "idle")).state == "done"

    def let_the_watches_look(self, times=7):
        """Wait until each worker has looked for lost jobs so often. It takes five looks to find one."""
        looks = {worker.pid: set() for worker in self.workers.values()}

        def enough():
            for name, seen_at in self.postgres.sql("SELECT name, seen_at FROM jobs_worker"):
                looks.get(int(name.rpartition(":")[2]), set()).add(seen_at)
            return all(len(each) > times for each in looks.values())

        eventually(enough, "the workers' watches")

    def sign_in(self, name, password):
        session = requests.Session()
        session.trust_env = False
        session.get(f"{self.address}/sign-in/", timeout=60)
        assert self.post(session, "/sign-in/", username=name, password=password).status_code == 302
        return session

    def post(self, session, path, **fields):
        fields["csrfmiddlewaretoken"] = session.cookies["csrftoken"]
        return session.post(self.address + path, fields, allow_redirects=False, timeout=60)
