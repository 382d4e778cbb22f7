"""Sending one request to an OpenAI-compatible server. Nothing here touches the database."""

import json
from time import sleep
from typing import Any, NamedTuple

import openai
from django.conf import settings

TRIES = 3
USUAL_WAIT, LONGEST_WAIT = 2.0, 30.0
OPTIONAL = ("temperature", "max_completion_tokens", "response_format")
"""Some servers and models refuse one of these. They then name it, and it is left out."""


class Outcome(NamedTuple):
    completion: Any = None
    failure: str = ""


class Client:
    def __init__(self) -> None:
        # The library's own retries would send a request again after a time-out, when it may have been paid for.
        self.api = openai.OpenAI(
            base_url=settings.LLM_URL,
            api_key=settings.LLM_KEY or "none",
            timeout=settings.LLM_TIMEOUT,
            max_retries=0,
        )
        self.refused: set[str] = set()

    def ask(self, body: dict[str, Any]) -> Outcome:
        """A failure is worded here, never by the server, whose messages may quote the key or the firm's text."""
        waits = 0
        while True:
            sent: dict[str, Any] = {
                name: value for name, value in (body | {"temperature": 0}).items() if name not in self.refused
            }
            try:
                return Outcome(_parsed(self.api.chat.completions.with_raw_response.create(**sent).text))
            except openai.APITimeoutError:
                return Outcome(failure="a time-out")
            except openai.APIStatusError as error:
                named = {name for name in OPTIONAL if name in sent and name in error.response.text}
                if named and error.status_code in (400, 422):
                    self.refused |= named
                elif error.status_code == 429 and (waits := waits + 1) < TRIES:
                    sleep(_wait(error.response.headers.get("Retry-After", "")))
                else:
                    return Outcome(failure=_cause(error.status_code))
            except openai.OpenAIError:
                return Outcome(failure="no connection")

    def close(self) -> None:
        self.api.close()


def _parsed(text: str) -> Any:
    try:
        return json.loads(text.replace(settings.LLM_KEY, "") if len(settings.LLM_KEY) >= 8 else text)
    except (ValueError, RecursionError):
        return None


def _wait(retry_after: str) -> float:
    return min(float(retry_after), LONGEST_WAIT) if retry_after.isdecimal() else USUAL_WAIT


def _cause(status: int) -> str:
    hints = {
        400: "the question may be too long for the model",
        401: "check DEEPIA_LLM_KEY",
        403: "check DEEPIA_LLM_KEY",
        404: "check DEEPIA_LLM_URL and DEEPIA_LLM_MODEL",
        429: "a rate limit or an empty account",
    }
    return f"error {status}" + (f" ({hints[status]})" if status in hints else "")
