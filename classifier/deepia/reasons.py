"""Tracing a suggestion to the phrases, index entries and coded firms behind it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from classifier.base import Reasons
from classifier.deepia.evidence.base import Query
from classifier.deepia.evidence.everyday import Everyday
from classifier.deepia.evidence.index_entries import IndexEntries
from classifier.deepia.evidence.regression import Regression
from classifier.deepia.evidence.scheme import IndexEntry
from classifier.deepia.features import FeatureExtractor
from classifier.text.reader import PlainReader
from classifier.text.tokens import BREAK_KEY, SKIP_KEY, pair_keys, stem_key

PHRASES, ENTRIES, FIRMS = 5, 3, 3
# A reason this much weaker than the best of its kind would mislead more than explain.
MIN_SHARE = 0.25
MIN_SIMILARITY = 0.15
LONGEST_PHRASE = 80


def explain(
    extractor: FeatureExtractor, firm_ids: Sequence[str], text: str, codes: Sequence[str]
) -> list[Reasons]:
    query, index = extractor.query([text], [""]), extractor.find(IndexEntries)
    positions = [extractor.hierarchy.tree.position(code) for code in codes]
    # (codes, industries): which industries lie at or below each code.
    below = extractor.hierarchy.paths[:, positions].toarray().T > 0
    reader, keys = extractor.vectoriser_.reader_, extractor.vectoriser_.keys_[query.vectors.lexical.indices]
    support = _support(extractor.find(Regression), query, below)
    # Many of the strongest terms are parts of words, which are not quoted.
    terms = [keys[_strongest(each, 12 * PHRASES)].tolist() for each in support]
    places = _locate(reader, text, {key for each in terms for key in each})
    own = _matching_entries(index, extractor.entries, query, below)
    everyday = extractor.everyday.entries
    written = (
        _matching_entries(extractor.find(Everyday), everyday, query, below) if everyday else [()] * len(codes)
    )
    firm_similarity = _similarity(query.lexical, query.dense)[index.firms]
    firm_nodes = extractor.examples_.nodes_[index.firms]
    reasons = []
    for wanted, under, own_entries, written_entries in zip(terms, below, own, written, strict=True):
        reasons.append(
            Reasons(
                _phrases(text, [places[key] for key in wanted if key in places]),
                own_entries,
                tuple(firm_ids[row] for row in _strongest(firm_similarity * under[firm_nodes], FIRMS)),
                written_entries,
            )
        )
    return reasons


def _matching_entries(
    index: IndexEntries, entries: Sequence[IndexEntry], query: Query, below: NDArray[np.bool_]
) -> list[tuple[str, ...]]:
    similarity = _similarity(*index.similarities(query.vectors)) * [each.listed for each in entries]
    best = (_strongest(similarity * under[index.nodes_], 2 * ENTRIES) for under in below)
    return [tuple(dict.fromkeys(entries[row].text for row in rows))[:ENTRIES] for rows in best]


def _support(regression: Regression, query: Query, below: NDArray[np.bool_]) -> NDArray[np.float64]:
    """(codes, terms of the text) what each term adds to the regression and to the closest profile's match."""
    ridge, lexical, leaves = regression.ridge_, query.vectors.lexical, regression.hierarchy.leaves
    term_rows = regression.examples.terms_[lexical.indices]
    coefficients = ridge.coefficients_ @ below[:, ridge.nodes_].T.astype(np.float32)
    fitted = term_rows[:, ridge.landmarks_] @ (regression.lexical_slopes(query).T * coefficients)
    closest = np.where(below[:, leaves], query.lexical[0, regression.profiles], -1).argmax(axis=1)
    return (fitted + term_rows[:, closest].toarray()).T * lexical.data


def _similarity(lexical: NDArray[np.float32], dense: NDArray[np.float32]) -> NDArray[np.float32]:
    both = lexical[0] + dense[0] / 2
    return both * (both > MIN_SIMILARITY)


def _strongest(strengths: NDArray[np.floating], count: int) -> NDArray[np.intp]:
    rows = np.flatnonzero(strengths > MIN_SHARE * strengths.max(initial=0))
    return rows[np.argsort(-strengths[rows], kind="stable")[:count]]


def _locate(reader: PlainReader, text: str, keys: set[int]) -> dict[int, tuple[int, int]]:
    """Where each term first occurs. A long text is read only until all are found."""
    places: dict[int, tuple[int, int]] = {}
    previous, previous_start = BREAK_KEY, 0
    for word, start, end in reader.spans(text):
        if len(places) == len(keys):
            break
        if (key := stem_key(word, reader.language)) == SKIP_KEY:
            continue
        if key in keys:
            places.setdefault(key, (start, end))
        if (pair := pair_keys(previous, key)) in keys and end - previous_start <= LONGEST_PHRASE:
            places.setdefault(pair, (previous_start, end))
        previous, previous_start = key, start
    return places


def _phrases(text: str, places: list[tuple[int, int]]) -> tuple[str, ...]:
    """Join terms that overlap or stand side by side, strongest first."""
    joined: list[tuple[int, int]] = []
    for start, end in places:
        for number, (first, last) in enumerate(joined):
            whole = min(first, start), max(last, end)
            between = text[min(last, end) : max(first, start)]
            if not between.strip(" -") and whole[1] - whole[0] <= LONGEST_PHRASE:
                joined[number] = whole
                break
        else:
            joined.append((start, end))
    phrases: list[str] = []
    for start, end in joined:
        if not any(text[start:end].casefold() in earlier.casefold() for earlier in phrases):
            phrases.append(text[start:end])
    return tuple(phrases[:PHRASES])
