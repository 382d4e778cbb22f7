"""Generated requests against real rows. DEEPIA_TEST_EXAMPLES makes the run larger, and adds the boundary cases."""

import os
import random
import socket
from collections import Counter
from itertools import takewhile

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from hypothesis import Phase, given, settings, strategies

from reviewer.api.base import FORM
from reviewer.api.openapi import openapi_document
from reviewer.schemes.readers import BUILT_IN
from tests import toy
from tests.reviewer.api.rows import real_rows, undone
from tests.reviewer.api.test_document import real_arguments

schemathesis = pytest.importorskip("schemathesis")
negative_data_rejection = schemathesis.checks.negative_data_rejection

EXAMPLES = int(os.environ.get("DEEPIA_TEST_EXAMPLES", 0))
MODES = list(schemathesis.GenerationMode)
CONFIG = {
    "generation": {"with-security-parameters": False},
    # A request of the right shape can still name a code that the scheme lacks, and is then refused.
    "checks": {"positive_data_acceptance": {"expected-statuses": ["2xx", "400", "404"]}},
}


@pytest.fixture
def described(settings, monkeypatch):
    settings.REST_FRAMEWORK = settings.REST_FRAMEWORK | {"DEFAULT_THROTTLE_RATES": {"token": None}}
    for name in BUILT_IN:
        monkeypatch.setitem(BUILT_IN, name, lambda: toy.TREE)
    for name in ("getaddrinfo", "create_connection"):
        monkeypatch.setattr(socket, name, lambda *place, **options: pytest.fail(f"It called out to {place}."))
    schema = schemathesis.openapi.from_dict(openapi_document(), config=schemathesis.Config.from_dict(CONFIG))
    schema.app = WSGIHandler()
    # The test's transaction must outlive each request.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schema
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def aim_at_real_rows(case, rows, chance):
    """Most generated names are replaced, or every answer would be 404."""
    sound = case.meta.generation.mode.is_positive
    real = real_arguments(case.operation.path, case.operation.definition.raw, rows)
    # A case that is meant to be wrong stays so.
    path = case.meta.components.get("path")
    share = 0 if path and path.mode.is_negative else 0.9
    case.path_parameters = {
        name: str(real[name]) if chance.random() < share else value
        for name, value in (case.path_parameters or {}).items()
    }
    known = {"filing": rows["filing_id"], "scheme": "toy", "code": "A11", "parent": "A", "period": "2021"}
    for sent in (case.body, case.query) if sound else ():
        for name in known if isinstance(sent, dict) else ():
            if isinstance(sent.get(name), str) and chance.random() < 0.7:
                sent[name] = str(known[name])


def draw(strategy, count):
    cases = []

    @settings(max_examples=count, phases=[Phase.generate])
    @given(strategy)
    def collect(case):
        cases.append(case)

    collect()
    return cases


def cases_of(operation, reached):
    """A few cases of every kind. If none of them succeeds, valid ones follow until one does."""
    yield from draw(strategies.one_of([operation.as_strategy(mode) for mode in MODES]), EXAMPLES or 3)
    if EXAMPLES:
        generation = operation.schema.config.generation
        yield from operation.schema.iter_coverage_cases(
            operation, generation_modes=MODES, generation_config=generation
        )
    if operation.label not in reached:
        valid = draw(operation.as_strategy(schemathesis.GenerationMode.POSITIVE), 10)
        yield from takewhile(lambda case: operation.label not in reached, valid)


def test_no_server_error_and_no_departure_from_the_document(trained, coder, admin, described):
    rows = real_rows(trained, admin.user) | {"username": "coder"}
    token = {"Authorization": f"Bearer {admin.secret}"}
    statuses, reached, failures = Counter(), set(), {}
    chance = random.Random(0)
    operations = [each.ok() for each in described.get_all_operations()]
    for operation in operations:
        for case in cases_of(operation, reached):
            aim_at_real_rows(case, rows, chance)
            # A form sends every value as text, so a number in a text's place cannot be told from one.
            excused = [negative_data_rejection] if case.media_type == FORM else []
            with undone():
                response = case.call(headers=token)
                try:
                    case.validate_response(response, headers=token, excluded_checks=excused)
                except BaseExceptionGroup as group:
                    failures[operation.label, *(each.title for each in group.exceptions)] = group.message
            statuses[response.status_code] += 1
            if response.status_code < 300:
                reached.add(operation.label)
    print(
        f"{statuses.total()} requests; {len(reached)} of {len(operations)} operations succeeded; {statuses}"
    )
    assert not failures, "\n".join(failures.values())
    assert len(reached) > 0.7 * len(operations)
