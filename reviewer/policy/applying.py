"""Moving filings to where the policy wants them. Each step is one statement, however many firms or batches.

Conditions on the filing itself stay out of subqueries: only then does PostgreSQL check them again after
waiting for a row that a coder was taking. Callers have locked the project.
"""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Case, Count, Exists, F, Max, OuterRef, Q, QuerySet, Subquery, Value, When
from django.utils import timezone

from reviewer.core.formatting import counted
from reviewer.core.sql import analyse, insert_from
from reviewer.firms.counting import recount
from reviewer.firms.models import (
    NO_LEASE,
    UNASSIGNED,
    Assignment,
    Blind,
    Filing,
    FilingQuerySet,
    Lane,
    Source,
    Status,
    newest_assignment,
)
from reviewer.policy.cutoffs import Cut, in_groups, in_slice
from reviewer.policy.sampling import draw, sampled_shares, undraw
from reviewer.policy.selecting import filings_of, movable, own, ranked
from reviewer.projects.models import Aim, Project
from reviewer.quality.audits import AUDITED_AND_ACCEPTED
from reviewer.quality.counting import recount_audits
from reviewer.scoring.barriers import barriers_as_cut, clear_of
from reviewer.scoring.batches import LARGE, STATE, batch_prediction
from reviewer.scoring.models import Basis, Batch, Prediction


def admit(cut: Cut) -> None:
    """Give a new batch's filings their predictions, and apply the policy in the same write."""
    batch, project = cut.batch, cut.batch.project
    _save(project, [cut], {batch.pk: cut.audit_share}, keep_barriers=False)
    filings = filings_of([cut])
    for basis, source in ((Basis.KEPT, Source.CARRIED_FORWARD), (Basis.CHOSEN, Source.AUTO_ACCEPTED)):
        if (settled := batch.predictions.filter(basis=basis)).exists():
            _settle(filings, settled, source)
    _settle(filings, _chosen(project, [cut]), Source.AUTO_ACCEPTED)
    rest = filings.undecided().filter(Exists(batch_prediction()), ~Exists(own(batch.predictions.all())))
    rest.update(status=Status.QUEUED, lane=Lane.CODERS, **UNASSIGNED, **_predicted())
    if batch.predictions.count() >= LARGE:
        analyse(Filing, *STATE)
    undraw([cut])
    _draw_and_count(project, [cut])


def apply_cuts(project: Project, cuts: Sequence[Cut], *, keep_barriers: bool = False) -> None:
    """Cut batches anew. No firm that a person has decided or holds is moved.

    With ``keep_barriers``, each batch keeps the score floor and the always-reviewed industries that it had.
    """
    for group in in_groups(cuts):
        _save(project, group, sampled_shares(project, group), keep_barriers=keep_barriers)
        chosen = _chosen(project, group)
        undraw(group)
        movable(group).filter(~Exists(own(chosen)), status=Status.AUTO_ACCEPTED).update(
            status=Status.QUEUED, lane=Lane.CODERS, **UNASSIGNED
        )
        _settle(filings_of(group), chosen, Source.AUTO_ACCEPTED, status=Status.QUEUED)
        _draw_and_count(project, group)
    if cuts:
        recount_audits(project, project.batches.filter(pk__in=[each.batch.pk for each in cuts]))


def _save(project: Project, cuts: Sequence[Cut], shares: dict[int, float], *, keep_barriers: bool) -> None:
    fixed = project.aim == Aim.RATE
    asked: dict[str, object] = {
        "rate_asked": project.production_rate if fixed else None,
        "target_asked": None if fixed else project.target_accuracy,
    }
    if not keep_barriers:
        asked |= {"score_floor": project.score_floor, "always_review": "\n".join(project.always_review)}
    own_fields = [
        {"cutoff": each.cutoff, "tied_share": each.tied_share, "audit_share": shares[each.batch.pk]}
        for each in cuts
    ]
    _update([(cut.batch, asked | fields) for cut, fields in zip(cuts, own_fields, strict=True)])


def _update(changes: list[tuple[Batch, dict]]) -> None:
    changed = [
        batch for batch, fields in changes if any(getattr(batch, name) != fields[name] for name in fields)
    ]
    for batch, fields in changes:
        vars(batch).update(fields)
    Batch.objects.bulk_update(changed, list(changes[0][1]))


def _chosen(project: Project, cuts: Sequence[Cut]) -> QuerySet[Prediction]:
    return ranked(cuts).filter(in_slice(cuts), clear_of(barriers_as_cut(project)))


def _draw_and_count(project: Project, cuts: Sequence[Cut]) -> None:
    draw(project, cuts)
    _record_outcomes(project, cuts)
    recount(project, batch__in=[each.batch.pk for each in cuts])


def _record_outcomes(project: Project, cuts: Sequence[Cut]) -> None:
    """Store how many firms of each slice stand accepted, and a sentence for each cause that keeps others out."""
    audited = Filing.objects.filter(AUDITED_AND_ACCEPTED, pk=OuterRef("filing"))
    accepted = Q(filing__status=Status.AUTO_ACCEPTED) | (Q(filing__blind=Blind.AUDIT) & Q(Exists(audited)))
    outcomes = barriers_as_cut(project) | {"": Q(accepted, filing__batch=F("batch"))}
    elsewhere = "already gone to a person, or been replaced"
    outcome_name = Case(
        *(When(test, then=Value(name)) for name, test in outcomes.items()), default=Value(elsewhere)
    )
    counts: dict[int, dict[str, int]] = defaultdict(dict)
    sliced = ranked(cuts).filter(in_slice(cuts))
    for batch, cause, firms in sliced.values_list("batch", outcome_name).annotate(Count("pk")):
        counts[batch][cause] = firms

    def outcome(cut: Cut) -> dict:
        found = counts[cut.batch.pk]
        causes = [cause for cause in (*outcomes, elsewhere) if cause and cause in found]
        remarks = [
            f"{counted(found[cause], 'firm')} that reached the cut-off had {cause}." for cause in causes
        ]
        return {"accepted": found.get("", 0), "explanation": " ".join([cut.remark, *remarks]).strip()}

    _update([(each.batch, outcome(each)) for each in cuts])


def _predicted() -> dict[str, Subquery]:
    columns = {"prediction": "pk", "score": "score", "sector": "sector"}
    return {field: Subquery(batch_prediction().values(column)) for field, column in columns.items()}


def _settle(
    filings: FilingQuerySet, predictions: QuerySet[Prediction], source: Source, **conditions: str
) -> None:
    carried = source == Source.CARRIED_FORWARD
    last = Assignment.objects.aggregate(last=Max("pk", default=0))["last"]
    insert_from(
        Assignment,
        # A rescored filing has a prediction in an earlier batch too. The inequality is no join key for the planner.
        filings.movable().filter(
            predictions__in=predictions, predictions__batch__gte=F("batch"), **conditions
        ),
        filing_id=F("pk"),
        source=Value(source.value),
        industry_id=F("predictions__earlier_assignment__industry" if carried else "predictions__industry"),
        given_industry_id=F(
            "predictions__earlier_assignment__given_industry" if carried else "predictions__industry"
        ),
        carried_from_id=F("predictions__earlier_assignment"),
        document_id=F("predictions__document"),
        prediction_id=F("predictions"),
        supersedes_id=newest_assignment()["assignment"],
        created_at=Value(timezone.now()),
    )
    # Just those that were locked and given a code: others may have come free since.
    given = Assignment.objects.filter(pk__gt=last, source=source).values("filing")
    filings.filter(pk__in=given).update(
        status=Status(source.value), lane=Lane.NONE, **newest_assignment(), **_predicted(), **NO_LEASE
    )
