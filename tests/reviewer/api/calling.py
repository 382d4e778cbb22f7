"""A client of the API that holds each answer against the OpenAPI document."""

import json
import re

from django.test import Client
from jsonschema import Draft202012Validator

from reviewer.api.openapi import openapi_document
from reviewer.api.tokens import create_token

TOY = "/api/v1/projects/toy/"


class Caller:
    """An address that does not start with a slash or a scheme is under the toy project."""

    def __init__(self, user):
        self.user, self.secret = user, create_token(user=user)
        self.client = Client(headers={"Authorization": f"Bearer {self.secret}"})

    def send(self, method, address, body=None, **options):
        content = body if isinstance(body, bytes) else "" if body is None else json.dumps(body)
        options.setdefault("content_type", "application/json")
        return documented(self.client.generic(method, _whole(address), content, **options))

    def upload(self, address, fields, **options):
        return documented(self.client.post(_whole(address), fields, **options))

    def get(self, address, **query):
        return _json(self.send("GET", address, query_params=query))

    def post(self, address, **body):
        return _json(self.send("POST", address, body or None))

    def every(self, address, **query):
        page = self.get(address, **query)
        rows = page["results"]
        while page["next"]:
            page = self.get(page["next"])
            rows += page["results"]
        return rows

    def download(self, address, **query):
        return self.send("GET", address, query_params=query).getvalue()


def error_of(response):
    """The status, code and message of an answer in the one shape of errors."""
    assert response["Content-Type"] == "application/json"
    assert {key: list(value) for key, value in response.json().items()} == {"error": ["code", "message"]}
    return response.status_code, *response.json()["error"].values()


def documented(response):
    document = openapi_document()
    path = "/" + re.sub(r"<\w+:(\w+)>", r"{\1}", response.resolver_match.route)
    operation = document["paths"].get(path, {}).get(response.request["REQUEST_METHOD"].lower())
    if operation and response.status_code < 400:
        content = operation["responses"][str(response.status_code)].get("content")
        if response.streaming:
            assert response["Content-Type"].partition(";")[0] in content
        elif content:
            schema = content["application/json"]["schema"] | {"components": document["components"]}
            Draft202012Validator(schema).validate(response.json())
    return response


def _whole(address):
    return address if address.startswith(("/", "http")) else TOY + address


def _json(response):
    assert response.status_code < 300, response.text
    return response.json() if response.content else None
