"""The comparisons notice each kind of loss, and let additions through."""

import pytest

from tests.release.comparing import lost_facts, lost_rows, lost_surface
from tests.release.surface.openapi import operations

REQUIRED = {"required": True}


@pytest.mark.parametrize(
    ("after", "losses"),
    [
        ({"firm": [{"id": 1, "name": "A", "new": 0}, {"id": 2}], "new": []}, []),
        ({}, ["firm is gone"]),
        ({"firm": [{"id": 2, "name": "A"}]}, ["firm 1 is gone"]),
        ({"firm": [{"id": 1}]}, ["firm 1: name is gone"]),
        ({"firm": [{"id": 1, "name": "B"}]}, ["firm 1: name was 'A', and is 'B'"]),
    ],
)
def test_rows_and_columns_may_only_be_added(after, losses):
    assert list(lost_rows({"firm": [{"id": 1, "name": "A"}]}, after)) == losses


@pytest.mark.parametrize(
    ("after", "kept"),
    [
        ([{"id": 0}, {"id": 1, "new": 0}, {"id": 2}], True),
        ([{"id": 1}], False),
        ([{"id": 2}, {"id": 1}], False),
        ([{"id": 1}, {"key": 2}], False),
        ([{"id": 1}, {"id": "2"}], False),
        (None, False),
    ],
)
def test_an_answer_keeps_its_items_their_order_and_their_values(after, kept):
    assert (not list(lost_facts([{"id": 1}, {"id": 2}], after))) == kept


@pytest.mark.parametrize(
    ("before", "after", "kept"),
    [
        ({"a": REQUIRED}, {"a": {}, "b": {}, "b.c": REQUIRED}, True),
        ({"a": {"choices": [1]}}, {"a": {"choices": [1, 2]}}, True),
        ({"a": {"choices": [1]}}, {"a": {}}, True),
        ({"a": {}}, {}, False),
        ({"a": {}}, {"a": REQUIRED}, False),
        ({"a": {}}, {"a": {}, "b": REQUIRED}, False),
        ({"a": {}}, {"a": {}, "a.b": REQUIRED}, False),
        ({"a": {}}, {"a": {"choices": [1]}}, False),
        ({"a": {"choices": [1, 2]}}, {"a": {"choices": [1]}}, False),
        ({"a": {"default": None}}, {"a": {"default": 5}}, False),
        ({"a": {"position": 1}}, {"a": {"position": 2}}, False),
    ],
)
def test_a_call_that_worked_must_still_work(before, after, kept):
    assert (not list(lost_surface({"call": {"inputs": before}}, {"call": {"inputs": after}}))) == kept


def api(field, component="Firm", required=("code",)):
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{component}"}}}
    schema = {"type": "object", "properties": {"code": field}, "required": list(required)}
    paths = {"/firm/": {"get": {"responses": {"200": {"content": content}}}}}
    return operations({"paths": paths, "components": {"schemas": {component: schema}}})


@pytest.mark.parametrize(
    ("after", "kept"),
    [
        (api({"type": "string", "enum": ["A", "B"]}, component="Renamed"), True),
        (api({"type": "string", "enum": ["B"]}), False),
        (api({"type": "integer"}), False),
        (api({"type": ["string", "null"]}), False),
        (api({"oneOf": [{"type": "string"}, {"type": "null"}]}), False),
        (api({"type": "string"}, required=[]), False),
    ],
)
def test_a_response_field_keeps_its_type_and_stays_present(after, kept):
    assert (not list(lost_surface(api({"type": "string", "enum": ["A"]}), after))) == kept
