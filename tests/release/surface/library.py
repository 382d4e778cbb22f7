"""The names that a program may import, with their signatures."""

import inspect
from importlib import import_module

MODULES = ("classifier", "reviewer.firms.filings")
OPERATORS = {"__contains__", "__getitem__", "__iter__", "__len__"}
GIVEN_BY = {
    inspect.Parameter.POSITIONAL_ONLY: ["position"],
    inspect.Parameter.POSITIONAL_OR_KEYWORD: ["position", "name"],
    inspect.Parameter.KEYWORD_ONLY: ["name"],
}


def library():
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found |= _described(f"{module.__name__}.{name}", getattr(module, name), module.__all__)
    return found


def _described(name, thing, public):
    if not callable(thing):
        return {name: {}}
    if not inspect.isclass(thing):
        return {name: {"inputs": parameters(thing)}}
    if issubclass(thing, Exception):
        bases = [
            base for base in thing.__mro__[1:] if base.__name__ in public or base.__module__ == "builtins"
        ]
        return {name: {"is": [base.__name__ for base in bases if issubclass(base, Exception)]}}
    found = {name: {"inputs": parameters(thing)}}
    for member, value in inspect.getmembers(thing):
        if member.startswith("_") and member not in OPERATORS:
            continue
        # What scikit-learn's classes hand down changes with its version.
        if inspect.isroutine(value) and (value.__module__ or "").startswith(("classifier", "reviewer")):
            found[f"{name}.{member}"] = {"inputs": parameters(value)}
    return found


def parameters(function):
    found = {}
    given = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, parameter in enumerate(given, 1):
        if parameter.kind not in GIVEN_BY:
            continue
        facts = found[parameter.name] = {"given by": GIVEN_BY[parameter.kind]}
        if "position" in facts["given by"]:
            facts["position"] = position
        if parameter.default is parameter.empty:
            facts["required"] = True
        else:
            facts["default"] = repr(parameter.default)
    return found
