"""A stand-in for an OpenAI-compatible chat server, on loopback."""

import json
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple


class Raw(NamedTuple):
    """A response as it is, in place of a chat completion."""

    status: int
    body: str = '{"error": {"message": "No."}}'
    headers: tuple = ()


def firm_name(body):
    return json.loads(re.search(r"^Name: (.*)$", body["messages"][1]["content"], re.MULTILINE)[1])


def says(code, probability=0.9, reason="It says so."):
    return json.dumps({"reason": reason, "code": code, "probability": probability})


def completion(content):
    return {
        "choices": [
            {"index": 0, "finish_reason": "stop", "message": {"role": "assistant", "content": content}}
        ],
        "usage": {"prompt_tokens": 100, "completion_tokens": 10},
    }


class Chat:
    """``reply`` takes a request's body, and returns the message's content or a ``Raw`` response."""

    def __init__(self):
        self.requests, self.keys, self.url = [], set(), ""
        self.reply = lambda body: says("cannot tell")

    @property
    def names(self):
        return [firm_name(body) for body in self.requests]


@contextmanager
def serve_chat():
    chat = Chat()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            chat.requests.append(body)
            chat.keys.add(self.headers["Authorization"])
            reply = chat.reply(body) if self.path == "/v1/chat/completions" else Raw(404)
            status, text, headers = (
                reply if isinstance(reply, Raw) else Raw(200, json.dumps(completion(reply)))
            )
            with suppress(ConnectionError):
                self.send_response(status)
                for header in (("Content-Type", "application/json"), *headers):
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(text.encode())

        def log_message(self, *message):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        chat.url = f"http://127.0.0.1:{server.server_port}/v1"
        try:
            yield chat
        finally:
            server.shutdown()
