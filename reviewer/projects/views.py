"""Making a project."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from classifier.text.tokens import ENGLISH
from reviewer.accounts.access import UserRequest, administrators_only
from reviewer.core.errors import Refusal
from reviewer.projects.models import language_choices
from reviewer.projects.services import DEFAULT_RATE, create_project
from reviewer.schemes.models import Scheme


class ProjectForm(forms.Form):
    name = forms.CharField(max_length=100)
    level = forms.TypedChoiceField(coerce=int, label="Level to code at", widget=forms.RadioSelect)
    production_rate = forms.DecimalField(
        label="Production rate, in percent",
        initial=DEFAULT_RATE,
        min_value=0,
        max_value=100,
        decimal_places=2,
        help_text="The share of each batch that is accepted with no review. You can change it at any time.",
    )
    language = forms.ChoiceField(
        label="Language of the firms’ texts", choices=language_choices, initial=ENGLISH, required=False
    )

    def clean_language(self) -> str:
        return self.cleaned_data["language"] or ENGLISH

    def __init__(self, scheme: Scheme, data: dict | None) -> None:
        super().__init__(data)
        tree = scheme.tree
        choices = []
        for level in range(1, tree.depth + 1):
            count, first = len(tree.frontier(level)), tree.industries[tree.span(level)][0]
            label = f"Level {level}: {count:,} industries, such as {first.code} {first.title}"
            choices.append((level, label))
        field = self.fields["level"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices


@require_http_methods(["GET", "POST"])
@administrators_only
def new_project(request: UserRequest, scheme_id: int) -> HttpResponse:
    scheme = get_object_or_404(Scheme, pk=scheme_id)
    form = ProjectForm(scheme, request.POST or None)
    if form.is_valid():
        try:
            project = create_project(scheme=scheme, user=request.user, **form.cleaned_data)
            return redirect("overview", project.pk)
        except Refusal as error:
            form.add_error(None, str(error))
    return render(request, "projects/new.html", {"form": form, "scheme": scheme})
