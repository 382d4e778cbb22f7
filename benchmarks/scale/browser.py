"""A signed-in person, who sends a real server what the pages and the workbench's script send."""

import re
import time
import uuid
from collections import defaultdict
from typing import Any, NamedTuple

import requests

from benchmarks.scale.building import PASSWORD
from reviewer.accounts.models import User
from reviewer.projects.models import Project

TIMEOUT_SECONDS = 30
"""The seconds after which the workbench's script gives up on a request."""


class Card(NamedTuple):
    filing: str
    start: str
    assignment: str
    prediction: str
    document: str


class Browser:
    def __init__(self, address: str, name: str, patience: float = TIMEOUT_SECONDS) -> None:
        """This process is attached to the server's database."""
        self.base, self.user = (
            f"{address}/projects/{Project.objects.get().pk}/",
            User.objects.get(username=name).pk,
        )
        self.session, self.page = requests.Session(), str(uuid.uuid4())
        self.session.trust_env = False
        self.patience = patience
        self.cards: list[Card] = []
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.session.get(f"{address}/sign-in/", timeout=TIMEOUT_SECONDS)
        form = {
            "username": name,
            "password": PASSWORD,
            "csrfmiddlewaretoken": self.session.cookies["csrftoken"],
        }
        if (
            self.session.post(
                f"{address}/sign-in/", form, allow_redirects=False, timeout=TIMEOUT_SECONDS
            ).status_code
            != 302
        ):
            raise RuntimeError(f"{name} could not sign in.")

    def get(self, path: str, **fields: Any) -> requests.Response:
        return self._send("GET", path, params=fields)

    def post(self, path: str, **fields: Any) -> requests.Response:
        own = {"page": self.page, "csrfmiddlewaretoken": self.session.cookies["csrftoken"]}
        return self._send("POST", path, data=fields | own, headers={"X-Requested-With": "fetch"})

    def draw(self, **view: str) -> None:
        html = self.post("queue/next/", have=[card.filing for card in self.cards], **view).text
        if "data-filing" in html:
            self.cards.append(Card(*(re.findall(f'data-{name}="([^"]*)"', html)[0] for name in Card._fields)))

    def answer(self, outcome: str = "code", code: str = "5221") -> dict[str, Any]:
        """The fields that decide the first card, which leaves the hand."""
        card = self.cards.pop(0)
        return {
            "key": str(uuid.uuid4()),
            "coder": self.user,
            "filing": card.filing,
            "outcome": outcome,
            "code": code if outcome == "code" else "",
            "reason": "too_vague" if outcome == "uncodable" else "",
            "seconds": 30,
            "seen_assignment": card.assignment,
            "seen_prediction": card.prediction,
            "seen_document": card.document,
        }

    def renew(self, **view: str) -> dict[str, Any]:
        return self.post("queue/renew/", have=[card.filing for card in self.cards], **view).json()

    def _send(self, method: str, path: str, **options: Any) -> requests.Response:
        start = time.perf_counter()
        response = self.session.request(
            method, self.base + path, allow_redirects=False, timeout=self.patience, **options
        )
        self.seconds[path].append(time.perf_counter() - start)
        if not 200 <= response.status_code < 300:
            cause = f": {response.text}" if response.status_code == 422 else ""
            raise requests.HTTPError(f"{method} {path} was answered with {response.status_code}{cause}")
        return response
