"""Choosing a method's settings on validation firms, which are among the training firms."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from classifier.base import IndustryClassifier, Progress
from classifier.cases import Cases
from classifier.errors import ClassifierError
from classifier.registry import method_class
from classifier.tree import IndustryTree

Settings = dict[str, Any]
_NOT_SETTINGS = ("tree", "level", "seed", "added_entries", "removed_entries")
_SWITCH = {"true": True, "yes": True, "false": False, "no": False}


class Attempt(NamedTuple):
    settings: Settings
    firms: int
    right: int


class Method(NamedTuple):
    """A model that is not fitted, and the settings that are left to tuning."""

    model: IndustryClassifier
    grid: dict[str, tuple[float, ...]]

    def with_settings(self, settings: Settings, seed: int) -> IndustryClassifier:
        params = self.model.get_params(deep=False) | settings | {"seed": seed}
        return type(self.model)(**params)


def settings_of(model: IndustryClassifier) -> Settings:
    params = model.get_params(deep=False)
    return {name: value for name, value in params.items() if name not in _NOT_SETTINGS}


def prepare(name: str, tree: IndustryTree, level: int, fixed: Mapping[str, Any]) -> Method:
    """A setting that is ``fixed`` is not tuned."""
    model = method_class(name)(tree, level)
    defaults = settings_of(model)
    for setting, value in fixed.items():
        if setting not in defaults:
            raise ClassifierError(f"{name} has no setting {setting!r}. It has {', '.join(defaults)}.")
        model.set_params(**{setting: _checked(name, setting, value, defaults[setting])})
    return Method(model, {setting: values for setting, values in model._grid.items() if setting not in fixed})


def _checked(name: str, setting: str, value: Any, default: Any) -> Any:
    """Convert a value, which may be text, to the type of the setting's default, and check its range."""
    if default is None or isinstance(default, str):
        return str(value)
    if isinstance(default, bool):
        if str(value).lower() not in _SWITCH:
            raise ClassifierError(f"{name}.{setting} must be yes or no, not {value!r}.")
        return _SWITCH[str(value).lower()]
    try:
        number = type(default)(value)
    except ValueError:
        number = math.nan
    if setting == "dropout":
        wanted, fits = "a share from 0 to below 1", 0 <= number < 1
    else:
        wanted, fits = f"a {'whole ' * isinstance(default, int)}number above 0", 0 < number < math.inf
    if not fits:
        raise ClassifierError(f"{name}.{setting} must be {wanted}, not {value!r}.")
    return number


def tune(method: Method, cases: Cases, seed: int, progress: Progress) -> list[Attempt]:
    """Validate every combination in the grid. The most accurate comes first, and the default wins a tie."""
    if not method.grid:
        return []
    tree, candidates = method.model.tree, list(product(*method.grid.values()))
    latest = cases.take(cases.latest_rows())
    truth = dict(zip(latest.firm_ids, latest.targets(tree, method.model.level), strict=True))
    attempts: list[Attempt] = []
    for values in candidates:
        settings = dict(zip(method.grid, values, strict=True))
        held_out = method.with_settings(settings, seed)._validate(
            cases, lambda done, stage: progress((len(attempts) + done) / len(candidates), stage)
        )
        right = sum(truth[each.firm_id] in tree.paths[tree.position(each.code)] for each in held_out)
        attempts.append(Attempt(settings, len(held_out), right))
    return sorted(attempts, key=lambda attempt: -attempt.right)
