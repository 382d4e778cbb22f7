"""Work that several models need, such as Doc2Vec vectors, done once."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from classifier.usage import Usage, charge, measure

Result = TypeVar("Result")

_done: ContextVar[dict[Hashable, tuple[Any, Usage]] | None] = ContextVar("shared_work", default=None)


@contextmanager
def sharing() -> Iterator[None]:
    token = _done.set({})
    try:
        yield
    finally:
        _done.reset(token)


def shared(key: Hashable, compute: Callable[[], Result]) -> Result:
    """Compute once for each key inside ``sharing``, and each time outside it.

    The key must include everything that the result depends on, and callers must not change the result. Each caller
    is charged the original time and memory, so that a model's figures do not depend on which models ran before it.
    """
    done = _done.get()
    if done is None:
        return compute()
    if key in done:
        charge(done[key][1])
    else:
        with measure() as usage:
            result = compute()
        done[key] = result, usage
    return done[key][0]
