"""Choosing the firms of a batch to ask about, and preparing their questions."""

import json
from collections.abc import Iterator, Sequence
from itertools import accumulate

from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.functions import Left

from classifier.second_opinion import Scores
from classifier.selection import MIN_REFERENCE, accepted_count
from reviewer.firms.models import UNDECIDED, Filing
from reviewer.opinions import prompt
from reviewer.opinions.models import Consultation, Question
from reviewer.projects.models import Project
from reviewer.scoring.arrivals import OWN_SCORE, reference_scores
from reviewer.scoring.barriers import PROBLEM
from reviewer.scoring.model_files import open_model
from reviewer.scoring.models import Batch, Prediction

# The less sure the model is, the more candidates it takes to include the right one.
MOST_CANDIDATES, COVERED = 20, 0.98


def consultations_of(batch: Batch) -> QuerySet[Consultation]:
    return Consultation.objects.filter(
        model_version=batch.model_version_id, question__adviser=prompt.adviser()
    )


def to_ask(batch: Batch) -> Iterator[Prediction]:
    """The project's share of the batch, least sure first, but for the firms that are decided or were asked."""
    share, first = batch.project.second_opinion_share, batch.original
    # No opinion could get the others accepted.
    firms = first.ranked.filter(~PROBLEM, no_business=False, industry__isnull=False).alias(own=OWN_SCORE)
    count = accepted_count(share, first.ranked.count())
    if share < 100 and not batch.ranks_itself:
        reference = sorted(reference_scores(batch.model_version, batch.earlier_batches, own=True))
        if len(reference) >= MIN_REFERENCE:
            firms = firms.filter(own__lt=reference[accepted_count(share, len(reference))])
            count = firms.count()
    least_sure = list(firms.order_by("own", "filing").values_list("filing", flat=True)[:count])
    asked = consultations_of(batch).filter(filing=OuterRef("filing"), document=OuterRef("document"))
    waiting = batch.ranked.filter(
        ~Exists(asked), filing__in=batch.filings.undecided(), filing__document=F("document")
    )
    predictions = dict(waiting.values_list("filing", "pk"))
    for filing in filter(predictions.__contains__, least_sure):
        yield Prediction.objects.select_related("filing", "document").get(pk=predictions[filing])


def prepare(batch: Batch, prediction: Prediction) -> Consultation:
    """An unsaved consultation. Its question is unsaved too, unless the very same one was put before."""
    project, filing, text = batch.project, prediction.filing, prediction.document.text
    found = open_model(batch.model_version).suggest(text, MOST_CANDIDATES, name=filing.name)
    own: Scores = [(each.code, round(each.score, 6)) for each in found]
    needed = 1 + sum(total < COVERED for total in accumulate(score for _, score in own))
    listed = found[: max(needed, prompt.DETAILED)]
    similar = [firm for each in found[: prompt.DETAILED] for firm in each.reasons.similar_firms]
    coded = _coded_texts(project, [firm for firm in similar if firm != filing.identifier])
    candidates = [
        prompt.Candidate(
            each.code,
            each.reasons.phrases,
            [coded[firm, each.code] for firm in each.reasons.similar_firms if (firm, each.code) in coded],
        )
        for each in listed
    ]
    body = prompt.request_body(project.scheme.title, project.scheme.tree, filing.name, text, candidates)
    key = prompt.key_of(body)
    question = project.questions.filter(key=key).first()
    return Consultation(
        filing=filing,
        document=prediction.document,
        model_version=batch.model_version,
        question=question
        or Question(
            project=project, key=key, adviser=prompt.adviser(), body=json.dumps(body, ensure_ascii=False)
        ),
        own=own,
    )


def store(consultation: Consultation) -> None:
    if consultation.question.pk is None:
        consultation.question.save()
    consultation.save()


def _coded_texts(project: Project, identifiers: Sequence[str]) -> dict[tuple[str, str], str]:
    """By firm id and code, the opening of each text that a person or an import gave that code."""
    rows = (
        Filing.objects.filter(project=project, identifier__in=identifiers)
        .exclude(status__in=UNDECIDED)
        .order_by("period__position")
        .values_list(
            "identifier",
            "assignment__industry__code",
            Left("assignment__document__text", prompt.LONGEST_EXAMPLE),
            "name",
        )
    )
    return {(firm, code): text or name for firm, code, text, name in rows}
