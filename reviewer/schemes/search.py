"""Search as you type, over a scheme's codes, titles, definitions and index entries, and the built-in index."""

import re
import threading
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from classifier import IndustryTree
from classifier.deepia.activities import edited, everyday_index
from classifier.text.tokens import ENGLISH, stem
from classifier.text.words import words
from reviewer.schemes.models import Scheme

# How much a match counts, by where it is found and by how closely the word was typed.
TITLE, LOWER_TITLE, ENTRY, MODEL_WRITTEN, UPPER_TITLE, DEFINITION = 1.3, 1.1, 1.0, 0.85, 0.6, 0.55
COMPLETED, MISTYPED = 0.8, 0.6
MAX_WORDS = 12
# "Bakeries (except retail)" must not be found by "retail".
_EXCEPTION = re.compile(r"\(except[^)]*\)", re.IGNORECASE)
# A scheme may lack these words, but they are no typos: a "law firm" is not a farm.
_ANY_BUSINESS = {"firm", "firms", "company", "business"}
_building = threading.Lock()


class Hit(NamedTuple):
    code: str
    title: str
    match: str
    """The passage that matched, unless it is the title."""
    model_written: bool = False


class Vocabulary(NamedTuple):
    """The language of the words, and the index entries in use. An entry is a (code, text) pair."""

    language: str = ENGLISH
    built_in_index: bool = True
    added_entries: tuple[tuple[str, str], ...] = ()
    removed_entries: tuple[tuple[str, str], ...] = ()


DEFAULT_VOCABULARY = Vocabulary()


class SearchIndex:
    """Finds the industries of one level by their own text, their descendants' text or their ancestors' titles."""

    def __init__(
        self, tree: IndustryTree, level: int | None, vocabulary: Vocabulary = DEFAULT_VOCABULARY
    ) -> None:
        self.tree, self.level = edited(tree, vocabulary.added_entries, vocabulary.removed_entries), level
        self.language = vocabulary.language
        self.targets = set(tree.codes if level is None else tree.codes_at(level))
        own = list(self._passages())
        everyday = everyday_index(tree, vocabulary.built_in_index, (), vocabulary.removed_entries).entries
        written = ((self._target(tree.codes[each.node]), each.text, MODEL_WRITTEN) for each in everyday)
        self.first_model_written = len(own)
        self.codes, self.passages, weights = zip(
            *own, *(each for each in written if each[0] in self.targets), strict=True
        )
        tokens = [set(words(_EXCEPTION.sub("", passage))) for passage in self.passages]
        self.words = sorted(set().union(*tokens))
        self.stems = {word: stem(word, self.language) for word in self.words}
        postings = defaultdict(list)
        for row, passage in enumerate(tokens):
            for each in {self.stems[word] for word in passage}:
                postings[each].append(row)
        self.postings = {each: np.array(rows) for each, rows in postings.items()}
        self.weights = np.array(weights) / (3 + np.array([len(passage) for passage in tokens])) ** 0.25

    def search(self, query: str, limit: int = 10) -> list[Hit]:
        return self._by_code(query.strip())[:limit] or self._by_words(query, limit)

    def _target(self, code: str) -> str:
        return code if self.level is None else self.tree.roll_up(code, self.level)

    def _passages(self) -> Iterator[tuple[str, str, float]]:
        for industry in self.tree:
            target = self._target(industry.code)
            if target not in self.targets:
                continue
            yield target, industry.title, TITLE if target == industry.code else LOWER_TITLE
            for entry in (*industry.examples, *industry.index_entries):
                yield target, entry, ENTRY
            for sentence in re.split(r"(?<=[a-z)]\.)\s+", industry.definition):
                yield target, sentence, DEFINITION
            if self.level and target == industry.code:
                for ancestor in self.tree.ancestors(target):
                    yield target, self.tree[ancestor].title, UPPER_TITLE

    def _by_code(self, query: str) -> list[Hit]:
        typed = query.replace(".", "").casefold()
        if query in self.tree:
            codes = [query, *self.tree.descendants(query)]
        elif any(character.isdigit() for character in typed):
            codes = [code for code in self.tree.codes if code.replace(".", "").casefold().startswith(typed)]
        else:
            return []
        hits: dict[str, Hit] = {}
        for code in codes:
            if (target := self._target(code)) in self.targets:
                match = "" if code == target else f"{code} {self.tree[code].title}"
                hits.setdefault(target, Hit(target, self.tree[target].title, match))
        return list(hits.values())

    def _by_words(self, query: str, limit: int) -> list[Hit]:
        typed = [word for word in words(query) if word in self.stems or word not in _ANY_BUSINESS][:MAX_WORDS]
        scores, matched = np.zeros((2, len(self.passages)))
        for place, word in enumerate(typed):
            stems = self._stem_weights(word, unfinished=place == len(typed) - 1 and not query.endswith(" "))
            quality = np.zeros(len(self.passages))
            for each, weight in sorted(stems.items(), key=lambda item: item[1]):
                quality[self.postings[each]] = weight
            scores += quality * np.log1p(len(quality) / (1 + np.count_nonzero(quality)))
            matched += quality > 0
        scores *= self.weights * matched
        rows = np.flatnonzero(scores)
        best: dict[str, int] = {}
        totals: dict[str, float] = defaultdict(float)
        seen: dict[str, int] = defaultdict(int)
        for row in rows[np.argsort(-scores[rows], kind="stable")][:300]:
            code = self.codes[row]
            best.setdefault(code, row)
            # Further passages of one industry count for less and less.
            totals[code] += scores[row] * (0.15 / seen[code] if seen[code] else 1)
            seen[code] += 1
        found = sorted(totals, key=totals.__getitem__, reverse=True)[:limit]
        hits = [
            Hit(
                code,
                self.tree[code].title,
                self.passages[best[code]],
                bool(best[code] >= self.first_model_written),
            )
            for code in found
        ]
        return [
            hit._replace(match="", model_written=False) if hit.match == hit.title else hit for hit in hits
        ]

    def _stem_weights(self, word: str, unfinished: bool) -> dict[str, float]:
        """Return the stems that a typed word may mean, each with its weight."""
        stems = {}
        if len(word) >= 4 and word not in self.stems:
            max_typos = 1 if len(word) < 8 else 2
            near = process.extract(word, self.words, scorer=OSA.distance, score_cutoff=max_typos, limit=8)
            # People rarely get the first letter wrong: "plumber" is not a typo for "lumber".
            stems = {
                self.stems[other]: MISTYPED ** (distance + (other[0] != word[0]))
                for other, distance, _ in reversed(near)
            }
            # The stemmer does not link a trade to its activity, such as "roofer" to "roofing".
            root = re.sub(r"(?<=\w{4})(er|or|ist|ian)s?$", "", word)
            stems |= self._starting_with(root) if root != word else {}
        if unfinished:
            stems |= self._starting_with(word)
        if (own := stem(word, self.language)) in self.postings:
            stems[own] = 1
        return stems

    def _starting_with(self, prefix: str) -> dict[str, float]:
        start, stop = (bisect_left(self.words, prefix + end) for end in ("", "\uffff"))
        return {self.stems[word]: COMPLETED for word in self.words[start:stop]}


def search(
    scheme: Scheme,
    query: str,
    *,
    level: int | None = None,
    limit: int = 10,
    vocabulary: Vocabulary = DEFAULT_VOCABULARY,
) -> list[Hit]:
    """Return the best matches at one level, or at any level if none is given."""
    # Without the lock, each keystroke of the first query would build its own index.
    with _building:
        index = _index(scheme, scheme.revision, level, vocabulary)
    return index.search(query[:200], limit)


@lru_cache(maxsize=8)
def _index(scheme: Scheme, revision: object, level: int | None, vocabulary: Vocabulary) -> SearchIndex:
    return SearchIndex(scheme.tree, level, vocabulary)
