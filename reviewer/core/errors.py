"""The one kind of error that is shown to the user."""

from reviewer.core.remedies import remedy


class Refusal(Exception):
    """A request that cannot be carried out. The message says where the problem is, what it is, and what to do.

    Where what to do depends on the interface, give a ``code`` from ``REMEDIES`` and its fields instead.
    """

    def __init__(self, problem: str, code: str = "", **fields: object) -> None:
        super().__init__(problem)
        self.problem, self.code, self.fields = problem, code, fields

    def __str__(self) -> str:
        return f"{self.problem} {remedy(self.code, **self.fields)}" if self.code else self.problem
