from typing import Any

from django import forms

from classifier.cases import MIN_NEW_FIRMS
from classifier.evaluation.splits import FOLDS
from reviewer.evaluation.jobs import KIND, MAX_RUNS
from reviewer.evaluation.services import DEFAULT_METHODS, DEFAULT_RUNS
from reviewer.projects.models import Project

DESCRIPTIONS = {
    "deepia": "the default model",
    "tfidf-svm": "words and word pairs, with a linear SVM",
    "ngram-svm": "words, word pairs and runs of characters, with a linear SVM",
    "deepia-paper": "DeepIA as published",
    "svm": "Doc2Vec with a linear SVM",
    "hc": "an SVM at each node of the scheme",
    "le": "label embedding, from the definitions",
    "mlp": "a large perceptron (slow)",
    "ulmfit": "a fine-tuned LSTM language model (slow)",
    "deepia-h": "as published, with a flat softmax",
    "deepia-hd": "flat, and with static industry vectors",
    "deepia-lstm": "as published, with an LSTM over time",
    "deepia-sru++": "as published, with SRU++ over time",
}


class EvaluationForm(forms.Form):
    methods = forms.MultipleChoiceField(
        choices=[(name, f"{name}: {about}") for name, about in DESCRIPTIONS.items()],
        initial=DEFAULT_METHODS,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one method."},
    )
    test = forms.ChoiceField(label="Test on", required=False)
    level = forms.TypedChoiceField(coerce=int)
    runs = forms.IntegerField(
        min_value=1,
        max_value=MAX_RUNS,
        initial=DEFAULT_RUNS,
        help_text="How many times to train each method. Two or more show how much results vary.",
    )
    amounts = forms.FileField(
        required=False, help_text="Optional, for the cost of wrong codes: a table with firm_id and amount."
    )
    rates = forms.FileField(
        required=False, help_text="A table with code and rate. For NAICS, US tax rates of 2013 by default."
    )

    def __init__(self, project: Project, data: Any = None, files: Any = None) -> None:
        super().__init__(data, files, initial=_last_choices(project))
        tree, periods = project.scheme.tree, [period.name for period in project.periods.all()]
        levels = []
        for level in range(1, tree.depth + 1):
            count, example = len(tree.frontier(level)), tree.codes_at(level)[-1]
            levels.append((level, f"Level {level}: {count:,} industries, such as {example}"))
        self.fields["level"].choices = levels  # type: ignore[attr-defined]
        folds = f"{FOLDS}-fold cross-validation"
        by_period = [
            ("", f"The last period with at least {MIN_NEW_FIRMS} new coded firms"),
            *((f"after {name}", f"The firms new after {name}") for name in periods[:-1]),
            ("folds", folds),
        ]
        self.fields["test"].choices = by_period if len(periods) > 1 else [("", folds)]  # type: ignore[attr-defined]

    @property
    def options(self) -> dict[str, Any]:
        """For ``start_evaluation``."""
        options = dict(self.cleaned_data)
        test = options.pop("test")
        if test == "folds":
            return options | {"folds": FOLDS}
        return options | {"train_until": test.removeprefix("after ") or None}


def _last_choices(project: Project) -> dict[str, Any]:
    last = project.jobs.filter(kind=KIND).order_by("pk").values_list("options", flat=True).last() or {}
    test = "folds" if last.get("folds") else f"after {last['train_until']}" if last.get("train_until") else ""
    repeated = {name: last[name] for name in ("methods", "level", "runs") if name in last}
    return {"level": project.level, "test": test} | repeated
