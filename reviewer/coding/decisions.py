"""Recording what people decide. A decision that is sent twice is stored once, and a late one is kept."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from typing import cast
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from reviewer.accounts.models import User
from reviewer.coding.blindness import UNDO_WINDOW
from reviewer.coding.models import Decision, Outcome, Pass, Reason
from reviewer.coding.obstacles import obstacle_to, obstacle_to_answer
from reviewer.coding.queue import lease
from reviewer.core.errors import Refusal
from reviewer.core.sql import share_lock
from reviewer.firms.counting import counting
from reviewer.firms.models import NO_LEASE, UNASSIGNED, Assignment, Blind, Filing, Lane, Source, Status
from reviewer.projects.models import Period, Project
from reviewer.scoring.models import Prediction

ANSWERS = (Outcome.CODE, Outcome.UNCODABLE)

deciding = Signal()
"""Sent with a locked ``filing``, and whether an ``audit`` of it is concerned.

Each receiver gives a context manager, inside which the filing changes.
"""
decided = Signal()
"""Sent with each ``decision`` that gave a code, was blind or undid another, once it is committed."""


@dataclass(frozen=True)
class Answer:
    """A person's answer, and the rows that their screen showed."""

    key: UUID
    filing: int
    outcome: str
    code: str = ""
    reason: str = ""
    note: str = ""
    seconds: float | None = None
    seen_assignment: int | None = None
    seen_prediction: int | None = None
    seen_document: int | None = None


@transaction.atomic
def decide(*, project: Project, coder: User, answer: Answer, supervises: bool = False) -> Decision:
    """Store an answer. Unless something prevents it, make it the firm's code and release the lease."""
    filing = _lock(project, answer.filing)
    if repeated := _sent_before(answer.key, coder, filing):
        return repeated
    decision = Decision(
        key=answer.key,
        project=project,
        filing=filing,
        coder=coder,
        outcome=answer.outcome,
        industry_id=_industry_id(project, answer.code) if answer.outcome == Outcome.CODE else None,
        reason=answer.reason if answer.outcome == Outcome.UNCODABLE else "",
        note=answer.note,
        seconds=answer.seconds,
        lane=filing.lane,
        blind=filing.blind if filing.lane == Lane.CODERS else Blind.NO,
        prediction_id=filing.prediction_id,
    )
    if answer.outcome == Outcome.UNCODABLE and answer.reason not in Reason.values:
        raise Refusal(f"Say why the firm is uncodable: {', '.join(Reason.values)}.")
    with _changing(filing):
        _apply(decision, answer, supervises)
        decision.save()
    if decision.assignment_id or decision.blind:
        transaction.on_commit(lambda: decided.send(Decision, decision=decision), robust=True)
    return decision


def _apply(decision: Decision, answer: Answer, supervises: bool) -> None:
    filing, coder = decision.filing, decision.coder
    row = Filing.objects.filter(pk=filing.pk)
    if answer.outcome == Outcome.SKIP:
        Pass.objects.get_or_create(coder=coder, filing=filing)
        row.filter(held_by=coder).update(**NO_LEASE)
    elif obstacle := obstacle_to_answer(coder, filing, supervises, seen=answer.seen_assignment):
        decision.obstacle = obstacle
    elif answer.outcome == Outcome.REFER:
        row.update(lane=Lane.SUPERVISORS, **NO_LEASE)
    elif not decision.blind or _settles_blind(decision):
        # The firm may have been rescored, or its text replaced, while it was on the screen.
        seen = filing.predictions.filter(pk=answer.seen_prediction or 0).first()
        of_seen_text = filing.predictions.filter(document=answer.seen_document or 0)
        read = of_seen_text.values_list("document", flat=True).first()
        decision.assignment = assign(decision, document_id=read, prediction=None if decision.blind else seen)


@transaction.atomic
def undo(*, project: Project, coder: User, key: UUID, target: UUID, page: UUID | None = None) -> Decision:
    """Take back one's own decision. The history keeps both, and a requeued firm is leased to the coder."""
    undone = project.decisions.filter(key=target, coder=coder).exclude(outcome=Outcome.UNDO).first()
    if undone is None:
        raise Refusal("You have no such decision to undo.")
    filing = _lock(project, undone.filing_id)
    if repeated := _sent_before(key, coder, filing):
        return repeated
    if not in_effect(filing.decisions.filter(pk=undone.pk)).exists():
        raise Refusal(f"Your decision on {filing} is not in effect, so there is nothing to undo.")
    if undone.blind and undone.outcome in ANSWERS and undone.created_at < timezone.now() - UNDO_WINDOW:
        raise Refusal(
            f"It is too late to undo your blind answer for {filing}. You can amend its code once settled."
        )
    later = in_effect(filing.decisions.filter(pk__gt=undone.pk)).exclude(outcome=Outcome.SKIP)
    if later.exists() or undone.assignment_id not in (None, filing.assignment_id):
        raise Refusal(f"{filing} has been decided again since. Open it to see how.")
    if obstacle := obstacle_to(coder, filing, supervises=True):
        raise Refusal(obstacle)
    with _changing(filing, undoes_audit=undone.blind == Blind.AUDIT):
        _take_back(undone, filing, page)
        decision = Decision.objects.create(
            key=key, project=project, filing=filing, coder=coder, outcome=Outcome.UNDO, undoes=undone
        )
    transaction.on_commit(lambda: decided.send(Decision, decision=decision), robust=True)
    return decision


def _take_back(undone: Decision, filing: Filing, page: UUID | None) -> None:
    coder = undone.coder
    row = Filing.objects.filter(pk=filing.pk)
    if undone.blind and undone.outcome in ANSWERS:
        row.update(blind_answers=max(filing.blind_answers - 1, 0))
        filing.passes.filter(coder=coder).delete()
    if undone.outcome == Outcome.SKIP:
        filing.passes.filter(coder=coder, final=False).delete()
    elif undone.assignment is None:
        row.update(lane=undone.lane)
    elif (before := undone.assignment.supersedes) and (
        before.source != Source.AUTO_ACCEPTED or (undone.blind and _reaches_cutoff(filing))
    ):
        row.update(lane=undone.lane, **before.filing_fields)
    elif filing.prediction_id:
        row.update(status=Status.QUEUED, lane=undone.lane or Lane.CODERS, **UNASSIGNED)
    else:
        row.update(status=Status.PENDING, lane=undone.lane, batch=None, **UNASSIGNED)
    row.exclude(lane=Lane.NONE).update(**lease(coder, page))


def _reaches_cutoff(filing: Filing) -> bool:
    """The policy may have changed since the firm was accepted."""
    return Prediction.objects.filter(pk=filing.prediction_id or 0, score__gte=F("batch__cutoff")).exists()


@contextmanager
def _changing(filing: Filing, *, undoes_audit: bool = False) -> Iterator[None]:
    with ExitStack() as watchers:
        watchers.enter_context(counting(lambda: Filing.objects.filter(pk=filing.pk)))
        audit = undoes_audit or filing.blind == Blind.AUDIT
        for _, watcher in deciding.send(Filing, filing=filing, audit=audit):
            watchers.enter_context(cast(AbstractContextManager[None], watcher))
        yield


def in_effect(decisions: QuerySet[Decision]) -> QuerySet[Decision]:
    # PostgreSQL guesses that one row passes ``undone_by=None``, and plans badly for the rest.
    undone = Exists(Decision.objects.filter(undoes=OuterRef("pk")))
    return decisions.filter(~undone, obstacle="").exclude(outcome=Outcome.UNDO)


def given_by(project: Project, coder: User) -> QuerySet[Decision]:
    """A coder's own answers, in effect or not, ready to be listed."""
    answers = project.decisions.filter(coder=coder).exclude(outcome=Outcome.UNDO)
    return answers.select_related("filing__firm", "filing__period", "coder", "industry", "undone_by")


def coded_today(project: Project, coder: User) -> int:
    midnight = timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0)
    today = in_effect(project.decisions.filter(coder=coder, created_at__gte=midnight))
    return today.filter(outcome__in=ANSWERS).values("filing").distinct().count()


def _lock(project: Project, filing_id: int) -> Filing:
    period = Period.objects.filter(project=project, filings=filing_id).first()
    if period is None:
        raise Refusal(f"{project} has no filing {filing_id}.")
    # Closing the period waits for this decision, or else this decision sees the period closed.
    share_lock(period)
    # Nothing is joined: after waiting for the lock, PostgreSQL would keep stale rows of other tables.
    return Filing.objects.select_for_update(no_key=True).get(pk=filing_id)


def _sent_before(key: UUID, coder: User, filing: Filing) -> Decision | None:
    decision = Decision.objects.filter(key=key).first()
    if decision and (decision.coder_id, decision.filing_id) != (coder.pk, filing.pk):
        raise Refusal("This key belongs to another decision.")
    return decision


def _industry_id(project: Project, code: str) -> int:
    tree = project.scheme.tree
    if code not in tree:
        raise Refusal(f"{code or 'An empty code'} is not a {project.scheme} code.")
    if tree.level(code) < project.level and tree.children(code):
        raise Refusal(f"{code} is too broad. Choose one of its industries at level {project.level}.")
    return project.scheme.industry_ids[code]


def blind_answers(filing: Filing) -> list[Decision]:
    """The blind answers that a filing has now, latest first."""
    answers = in_effect(filing.decisions.filter(blind__gt=Blind.NO, outcome__in=ANSWERS))
    return list(answers.select_related("industry").order_by("-pk")[: filing.blind_answers])


def _settles_blind(decision: Decision) -> bool:
    """Count a blind answer. Unless it settles the firm, pass that on to a second coder or to adjudication."""
    filing = decision.filing
    answers = [decision, *blind_answers(filing)]
    row = Filing.objects.filter(pk=filing.pk)
    row.update(blind_answers=len(answers), **NO_LEASE)
    if len(answers) < filing.blind:
        Pass.objects.update_or_create(coder=decision.coder, filing=filing, defaults={"final": True})
        return False
    codes = {_focal_id(each) for each in answers}
    if filing.assignment:
        codes.add(filing.assignment.industry_id)
    if len(codes) > 1:
        row.update(lane=Lane.SUPERVISORS)
    return len(codes) == 1


def _focal_id(decision: Decision) -> int | None:
    project, industry = decision.project, decision.industry
    return project.scheme.rolled_up_id(industry.code, project.level) if industry else None


def assign(
    decision: Decision, *, document_id: int | None = None, prediction: Prediction | None = None
) -> Assignment:
    """Make a decision the filing's code. The caller has locked the filing."""
    filing = decision.filing
    assignment = Assignment.objects.create(
        filing=filing,
        source=Source.ADJUDICATOR if decision.lane == Lane.SUPERVISORS else Source.CODER,
        industry_id=_focal_id(decision),
        given_industry_id=decision.industry_id,
        user=decision.coder,
        document_id=document_id or filing.document_id,
        prediction=prediction,
        supersedes_id=filing.assignment_id,
    )
    Filing.objects.filter(pk=filing.pk).update(lane=Lane.NONE, **assignment.filing_fields, **NO_LEASE)
    return assignment
