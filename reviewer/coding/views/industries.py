"""Finding an industry: search, the tree, the scheme browser, and suggestions for a pasted text."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from reviewer.coding.forms import DescriptionForm, LookupForm
from reviewer.coding.options import (
    Option,
    branches,
    describes_no_business,
    filing_probabilities,
    options_for_text,
)
from reviewer.core.errors import Refusal
from reviewer.core.web import cleaned, from_script
from reviewer.firms.importing.cells import clean_text
from reviewer.index.services import entries_in_use, search_project
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role
from reviewer.schemes.profiles import profile
from reviewer.scoring.promotions import live_version


def _lookup(request: ProjectRequest) -> dict:
    asked = cleaned(LookupForm, request.GET)
    if asked["code"] and asked["code"] not in request.project.scheme.tree:
        raise Http404
    return asked


@requires(Role.CODER)
def hits(request: ProjectRequest) -> HttpResponse:
    project, query = request.project, _lookup(request)["q"]
    found = search_project(project, query, level=project.level)
    return render(request, "coding/hits.html", {"query": query, "hits": found})


@requires(Role.CODER)
def option(request: ProjectRequest) -> HttpResponse:
    """The focal-level industry of a code, as one more option on a card."""
    project, asked = request.project, _lookup(request)
    tree = project.scheme.tree
    if not asked["code"]:
        raise Http404
    code = tree.roll_up(asked["code"], project.level)
    if tree.level(code) < project.level and tree.children(code):
        raise Refusal(f"{code} is too broad. Choose one of its industries.")
    score = filing_probabilities(request, asked["filing"], project.level).get(code)
    return render(request, "coding/own_option.html", {"option": Option(profile(tree, code), score)})


@requires(Role.CODER)
def branch(request: ProjectRequest) -> HttpResponse:
    """An industry's children, each with the filing's probability."""
    asked = _lookup(request)
    nodes = branches(request, asked["code"], asked["filing"])
    return render(request, "coding/branch.html", {"nodes": nodes})


@requires(Role.CODER)
def scheme(request: ProjectRequest) -> HttpResponse:
    asked, tree = _lookup(request), request.project.scheme.tree
    code = asked["code"]
    context = {
        "query": asked["q"],
        "hits": search_project(request.project, asked["q"], limit=30),
        "about": profile(tree, code) if code else None,
        "children": [tree[each] for each in tree.children(code or None) or tree.children(tree[code].parent)],
    }
    if code:
        context["entries"], context["model_written"] = entries_in_use(request.project, code)
    return render(request, "coding/scheme.html", context)


@requires(Role.CODER, "GET", "POST")
def describe(request: ProjectRequest) -> HttpResponse:
    """Code a pasted description with the live model. Nothing is stored."""
    text, version = clean_text(cleaned(DescriptionForm, request.POST)["text"]), live_version(request.project)
    options = options_for_text(request, version, text) if version else []
    no_business = version and options and describes_no_business(version, text)
    context = {"text": text, "version": version, "options": options, "no_business": no_business}
    return render(request, f"coding/{'described' if from_script(request) else 'describe'}.html", context)
