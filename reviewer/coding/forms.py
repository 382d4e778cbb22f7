"""What the workbench's script and pages send."""

from typing import Any

from django import forms

from reviewer.coding.models import Outcome
from reviewer.coding.queue import Order
from reviewer.core.web import RowId
from reviewer.firms.models import Lane, Status

MAX_NOTE = 2000


class RowIds(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        return [RowId().clean(each) for each in value or []]


class QueueForm(forms.Form):
    order = forms.ChoiceField(choices=Order.choices, required=False)
    sector = forms.CharField(required=False)
    lane = forms.ChoiceField(choices=[(Lane.CODERS, ""), (Lane.SUPERVISORS, "")], required=False)
    page = forms.UUIDField(required=False)
    filing = RowId(required=False)
    have = RowIds(required=False)


class PageForm(forms.Form):
    page = forms.UUIDField()


class AnswerForm(forms.Form):
    key = forms.UUIDField()
    filing = RowId()
    outcome = forms.ChoiceField(choices=[each for each in Outcome.choices if each[0] != Outcome.UNDO])
    code = forms.CharField(required=False, max_length=50)
    reason = forms.CharField(required=False)
    note = forms.CharField(required=False, max_length=MAX_NOTE)
    seconds = forms.FloatField(required=False, min_value=0)
    seen_assignment = RowId(required=False)
    seen_prediction = RowId(required=False)
    seen_document = RowId(required=False)


class UndoForm(forms.Form):
    key = forms.UUIDField()
    target = forms.UUIDField()
    page = forms.UUIDField(required=False)


class LookupForm(forms.Form):
    q = forms.CharField(required=False, strip=False)
    code = forms.CharField(required=False)
    filing = RowId(required=False)


class FirmFilterForm(forms.Form):
    q = forms.CharField(required=False, max_length=200)
    period = forms.CharField(required=False)
    status = forms.ChoiceField(choices=Status.choices, required=False)
    code = forms.CharField(required=False)
    after = forms.CharField(required=False)


class DescriptionForm(forms.Form):
    text = forms.CharField(required=False)
