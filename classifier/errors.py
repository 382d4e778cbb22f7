"""Errors whose message is meant for the user."""


class ClassifierError(ValueError):
    """The input cannot be used. The message names the cause."""


class TreeError(ClassifierError):
    """The industries do not form a tree, or a code or level is not in it."""


class ModelFileError(ClassifierError):
    """The file is not a model that this release can open."""
