"""The one kind of error that commands and pages show to the user as it is."""


class Refusal(Exception):
    """A request that cannot be carried out. The message names the place, the cause and the cure."""
