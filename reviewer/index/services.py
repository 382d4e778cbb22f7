"""A project's language, and its changes to the index that its search and its model use."""

from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from classifier.index.matching import built_in_index
from classifier.text.words import is_placeholder
from reviewer.accounts.models import User
from reviewer.core.errors import Refusal
from reviewer.index.models import LONGEST_ENTRY, Entry, EntryState
from reviewer.projects.models import Project
from reviewer.projects.services import checked_language, lock_project, log
from reviewer.schemes.search import Hit, Vocabulary, search

TAKES_EFFECT = "The search uses this at once, and the model after its next training."


class Listed(NamedTuple):
    """An entry of the scheme or of the built-in index."""

    text: str
    model_written: bool
    switched_off: bool


def vocabulary_of(project: Project) -> Vocabulary:
    rows = sorted(project.index_entries.values_list("state", "industry__code", "text"))
    added, removed = (
        tuple((code, text) for state, code, text in rows if state == wanted)
        for wanted in (EntryState.ADDED, EntryState.SWITCHED_OFF)
    )
    return Vocabulary(project.language, project.built_in_index, added, removed)


def index_settings(project: Project) -> dict[str, Any]:
    """The project's language and index, as arguments of the default model."""
    return vocabulary_of(project)._asdict()


def search_project(project: Project, query: str, *, level: int | None = None, limit: int = 10) -> list[Hit]:
    return search(project.scheme, query, level=level, limit=limit, vocabulary=vocabulary_of(project))


def listed_entries(project: Project, code: str) -> list[Listed]:
    """What the scheme and the built-in index list for an industry itself."""
    tree = project.scheme.tree
    listing = built_in_index(tree).get(code) if project.built_in_index else None
    texts = dict.fromkeys(listing.entries if listing else (), True)
    texts |= dict.fromkeys((*tree[code].examples, *tree[code].index_entries), False)
    off = project.index_entries.filter(industry__code=code, state=EntryState.SWITCHED_OFF)
    unused = set(off.values_list("text", flat=True))
    return [Listed(text, texts[text], text in unused) for text in sorted(texts, key=str.casefold)]


def entries_in_use(project: Project, code: str) -> tuple[list[str], list[str]]:
    """An industry's index entries from the scheme and the project, and its model-written ones."""
    examples = project.scheme.tree[code].examples
    listed = [
        each for each in listed_entries(project, code) if not each.switched_off and each.text not in examples
    ]
    added = project.index_entries.filter(industry__code=code, state=EntryState.ADDED).order_by("pk")
    own = [*added.values_list("text", flat=True), *(each.text for each in listed if not each.model_written)]
    return own, [each.text for each in listed if each.model_written]


@transaction.atomic
def set_index_settings(
    *, project: Project, language: str | None = None, built_in_index: bool | None = None, user: User
) -> None:
    lock_project(project)
    if language is not None and checked_language(language) != project.language:
        project.language = checked_language(language)
        log(project, f"Set the language to {project.get_language_display()}.", user)
    if built_in_index is not None and built_in_index != project.built_in_index:
        project.built_in_index = built_in_index
        log(project, f"Switched the built-in index {'on' if built_in_index else 'off'}.", user)
    project.save()


@transaction.atomic
def set_entry(*, project: Project, code: str, text: str, state: str, user: User) -> Entry:
    """Add, propose or switch off an entry. Adding one that was proposed accepts it."""
    if code not in project.scheme.tree:
        raise Refusal(f"{code or 'An empty code'} is not a code of {project.scheme.title}.")
    lock_project(project)
    listed = {_plain(each.text): each.text for each in listed_entries(project, code)}
    entries = project.index_entries.filter(industry__code=code)
    known = next((each for each in entries if _plain(each.text) == _plain(text)), None)
    if state == EntryState.SWITCHED_OFF:
        if _plain(text) not in listed:
            raise Refusal(f"Neither the scheme nor the built-in index lists “{text}” for {code}.")
        text = listed[_plain(text)]
    elif _plain(text) in listed:
        switched_off = known and known.state == EntryState.SWITCHED_OFF
        raise Refusal(
            f"The index already lists “{text}” for {code}{', switched off' if switched_off else ''}."
        )
    elif known and known.state == EntryState.ADDED and state == EntryState.PROPOSED:
        raise Refusal(f"The project already has the entry {known}.")
    else:
        text = _checked(text)
    if known and known.state == state:
        return known
    entry = known or Entry(project=project, industry_id=project.scheme.industry_ids[code])
    entry.text, entry.state, entry.user, entry.changed_at = text, state, user, timezone.now()
    entry.save()
    log(project, f"{entry.get_state_display()} the index entry {entry}.", user)
    return entry


@transaction.atomic
def delete_entry(*, entry: Entry, user: User) -> str:
    """Undo one of the project's changes, and say what was done."""
    done = {
        EntryState.ADDED: f"Removed the index entry {entry}.",
        EntryState.PROPOSED: f"Turned down the index entry {entry}.",
        EntryState.SWITCHED_OFF: f"Switched the index entry {entry} on again.",
    }[EntryState(entry.state)]
    if Entry.objects.filter(pk=entry.pk).delete()[0]:
        log(entry.project, done, user)
    return done


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _checked(text: str) -> str:
    text = " ".join(text.split())
    if is_placeholder(text) or not text.isprintable():
        raise Refusal("An index entry needs words that say what a firm makes, sells or does.")
    if len(text) > LONGEST_ENTRY:
        raise Refusal(
            f"An index entry has at most {LONGEST_ENTRY} characters, and this one has {len(text):,}."
        )
    return text
