"""Calling the API of a running server."""

import time

import requests


class Client:
    def __init__(self, address, token):
        self.root, self.headers = f"{address}/api/v1/", {"Authorization": f"Bearer {token}"}

    def get(self, path):
        return self._call("GET", path)

    def post(self, path, **body):
        return self._call("POST", path, body or None)

    def lease(self, project, filing):
        """A filing's card."""
        return self.post(f"projects/{project}/queue/lease/", filing=str(filing))["card"]

    def decide(self, project, filing, **answer):
        card = self.lease(project, filing)
        decision = self.post(
            f"projects/{project}/decisions/", filing=card["filing"], seen=card["seen"], **answer
        )
        assert not decision["obstacle"], decision
        return decision

    def follow(self, path, seconds=180):
        """A job, once it has ended."""
        deadline = time.monotonic() + seconds
        while (job := self.get(path))["state"] not in ("done", "failed"):
            assert time.monotonic() < deadline, f"The job did not end: {job}"
            time.sleep(0.2)
        return job

    def _call(self, method, path, body=None):
        reply = requests.request(method, self.root + path, json=body, headers=self.headers, timeout=120)
        assert reply.ok, f"{method} {path} answered {reply.status_code}: {reply.text}"
        return reply.json() if reply.content else None
