"""Load schemes into the database."""

import uuid
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings
from django.db import transaction
from django.db.models import ProtectedError

from classifier import IndustryTree
from classifier.index.matching import built_in_index
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.core.remedies import remedy
from reviewer.schemes.models import Industry, Scheme
from reviewer.schemes.readers import BUILT_IN, DOWNLOADABLE, download_scheme, read_scheme
from reviewer.schemes.readers.listing import TEXTS, first_difference

TEXT_FIELDS = ("title", *TEXTS)


def load_scheme(*, name: str, paths: Sequence[Path] = (), download: bool = False) -> Scheme:
    """Load a built-in scheme or files. If the scheme is already loaded, the files add to it."""
    if not 0 < len(name.strip()) <= 100:
        raise Refusal("A scheme's name must have 1 to 100 characters.")
    existing = Scheme.objects.filter(name=name).first()
    with TemporaryDirectory() as folder:
        fetched = download_scheme(name, Path(folder), settings.CENSUS_URL) if download else []
        tree = read_scheme(name, [*paths, *fetched], existing.tree if existing else None)
    return store_scheme(name=name, tree=tree)


@transaction.atomic
def store_scheme(*, name: str, tree: IndustryTree) -> Scheme:
    scheme, created = Scheme.objects.select_for_update().get_or_create(name=name)
    if not created:
        if scheme.tree == tree:
            return scheme
        if code := first_difference(scheme.tree, tree):
            try:
                scheme.delete()
            except ProtectedError as error:
                raise Refusal(
                    f"A project uses {name}, and these files have other codes (such as {code}). "
                    "To load a different edition, give it a different name."
                ) from error
            scheme = Scheme.objects.create(name=name)
    _write_industries(scheme, tree)
    scheme.revision = uuid.uuid4()
    scheme.save()
    return scheme


def scheme_named(name: str) -> Scheme:
    """Return a loaded scheme. A built-in one is loaded on first use."""
    if scheme := Scheme.objects.filter(name=name).first():
        return scheme
    if name in BUILT_IN:
        return load_scheme(name=name)
    names = sorted({*Scheme.objects.values_list("name", flat=True), *BUILT_IN})
    raise Refusal(f"There is no scheme named {name}. Use one of {', '.join(names)}, or load it first.")


def describe(scheme: Scheme) -> str:
    tree = scheme.tree
    sizes = "/".join(f"{(tree.levels == level).sum():,}" for level in range(1, tree.depth + 1))
    definitions = sum(bool(each.definition) for each in tree)
    entries = sum(len(each.index_entries) for each in tree)
    exclusions = sum(len(each.exclusions) for each in tree)
    contents = (
        f"It has {counted(len(tree), 'industry')} ({sizes} by level), {counted(definitions, 'definition')}, "
        f"{counted(entries, 'index entry')} and {counted(exclusions, 'exclusion')}."
    )
    if written := sum(len(each.entries) for each in built_in_index(tree).values()):
        contents += f" The built-in index adds {counted(written, 'model-written entry')}."
    if definitions or entries:
        return f"{scheme.title} is loaded, and ready to use in a project. {contents}"
    downloadable = scheme.name in DOWNLOADABLE
    advice = remedy("download_scheme", scheme=scheme.name) if downloadable else "Add the publisher's files."
    loss = "coders have less to read and search"
    if not written:
        loss = f"suggestions are less accurate, especially while few firms are coded, and {loss}"
    return (
        f"{scheme.title} is loaded and can be used in a project, but has titles only. {advice}\n"
        f"Without definitions and the publisher's index, {loss}. {contents}"
    )


def _write_industries(scheme: Scheme, tree: IndustryTree) -> None:
    ids: dict[str | None, int] = {}
    for level in range(1, tree.depth + 1):
        rows = [
            Industry(
                scheme=scheme,
                code=each.code,
                level=level,
                parent_id=ids.get(each.parent),
                **{field: getattr(each, field) for field in TEXT_FIELDS},
            )
            for each in tree.industries[tree.span(level)]
        ]
        Industry.objects.bulk_create(
            rows, update_conflicts=True, unique_fields=["scheme", "code"], update_fields=TEXT_FIELDS
        )
        ids |= {row.code: row.pk for row in rows}
