"""What all views share: validating input, and showing a ``Refusal`` to the user."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from reviewer.core.errors import Refusal
from reviewer.core.remedies import Interface, worded_for

GetResponse = Callable[[HttpRequest], HttpResponse]


class RowId(forms.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=2**63 - 1, **options)


def cleaned(form_class: type[forms.Form], data: Mapping[str, Any]) -> dict[str, Any]:
    form = form_class(data)
    if not form.is_valid():
        raise Refusal(" ".join(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()))
    return form.cleaned_data


def from_script(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers or "X-Requested-With" in request.headers


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    """Show a refusal as a flash message. Use it where a form returns to the same page whether or not it fails."""
    try:
        yield
    except Refusal as error:
        messages.error(request, str(error))


class RefusalMiddleware(MiddlewareMixin):
    def __call__(self, request: HttpRequest) -> Any:
        with worded_for(Interface.API if request.path_info.startswith("/api/v1/") else Interface.PAGES):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        if from_script(request):
            return HttpResponse(str(error), status=422, content_type="text/plain; charset=utf-8")
        return render(request, "400.html", {"cause": str(error)}, status=400)
