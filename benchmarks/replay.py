"""The real NAICS panel through the application's own services, with the true codes standing in for coders.

2017 is imported with its codes. 2020 and 2021 are classified at 60%, coded, audited and closed in turn.

python -m benchmarks.replay
"""

import sys
from collections import Counter
from decimal import Decimal

import numpy as np

from benchmarks.application import table_of
from benchmarks.data import Row, naics_files, read_panel
from benchmarks.nights import code_everything
from classifier.cases import firm_sample_keys
from classifier.selection import Tally
from reviewer.accounts.models import User
from reviewer.core.formatting import measured
from reviewer.firms.importing.service import import_firms
from reviewer.firms.models import Blind, Status
from reviewer.jobs.services import run_job_here
from reviewer.lifecycle.periods import audited, close_period
from reviewer.policy.changes import proposed, set_policy
from reviewer.projects.models import Project
from reviewer.projects.services import create_project
from reviewer.quality.certificates import assess
from reviewer.schemes.services import load_scheme
from reviewer.scoring.model_files import open_model
from reviewer.scoring.models import Batch, ModelVersion
from reviewer.scoring.training import train

PANEL = read_panel("naics2017_summaries")
TRUTH = {row.firm_id: row.code for row in PANEL}


def tally(pairs: list[tuple[str, str]]) -> Tally:
    """Of (firm id, four-digit code) answers."""
    return Tally(len(pairs), sum(TRUTH[firm][:4] != code for firm, code in pairs))


def run_period(project: Project, period: str, coder: User) -> tuple[Batch, set[str]]:
    """Report on one period, and return its batch and the true industries that were mostly auto-accepted."""
    import_firms(
        project=project, paths=table_of(row._replace(code="") for row in PANEL if row.period == period)
    )
    run_job_here("classify", project_id=project.pk)
    batch = project.batches.latest("pk")
    ranked = list(
        batch.ranked.values_list("filing__firm__identifier", "industry__code", "score", "filing__status")
    )
    accepted = [(firm, code) for firm, code, _, status in ranked if status == Status.AUTO_ACCEPTED]
    known = Counter(batch.predictions.values_list("basis", flat=True))
    drawn = set(batch.filings.filter(blind=Blind.AUDIT).values_list("firm__identifier", flat=True))
    code_everything(project, coder, TRUTH)
    if audited(batch.period) != tally([(firm, code) for firm, code in accepted if firm in drawn]):
        sys.exit("The audit does not report what is true of the firms that it drew.")
    print(
        f"{period}: {batch.size} ranked, rate {batch.rate_reached:.1%}; "
        f"{known['kept']} kept their code, {known['changed']} queued as changed"
    )
    print(
        f"  auto-accepted slice: true {measured(tally(accepted))}; audited {measured(audited(batch.period))}"
    )
    assessment = assess(proposed(project, target_accuracy=Decimal(90)), reapplying=True)
    if assessment.certificate:
        cutoff = batch.cutoff if assessment.new_cutoff is None else assessment.new_cutoff
        above = [(firm, code) for firm, code, score, _ in ranked if score >= (cutoff or 0)]
        print(
            f"  Certified for 90%: a rate of {len(above) / batch.size:.0%}, truly {measured(tally(above))}."
        )
    for alarm in project.alarms.filter(first_batch=batch.pk):
        print(f"  Alarm: {alarm}")
    close_period(period=batch.period)
    sizes, taken = (
        Counter(TRUTH[firm][:4] for firm, *_ in ranked),
        Counter(TRUTH[firm][:4] for firm, _ in accepted),
    )
    return batch, {code for code in sizes if taken[code] > sizes[code] / 2}


def compare(without: ModelVersion, with_learning: ModelVersion, firms: list[Row], label: str) -> None:
    truth, hits, losses = [row.code[:4] for row in firms], [], []
    for model in map(open_model, (without, with_learning)):
        proba = model.predict_proba([row.text for row in firms])
        hits.append(model.classes_[proba.argmax(axis=1)] == truth)
        losses.append(-np.log(proba[np.equal.outer(np.array(truth, dtype=object), model.classes_)]))
    gain = losses[0] - losses[1]
    print(
        f"  {label} ({len(firms)}), without and with learning: accuracy {hits[0].mean():.3f}, {hits[1].mean():.3f} "
        f"({(hits[1] & ~hits[0]).sum()} gained, {(hits[0] & ~hits[1]).sum()} lost); log loss {losses[0].mean():.3f}, "
        f"{losses[1].mean():.3f} (standard error of the difference {gain.std() / len(gain) ** 0.5:.3f})"
    )


def main() -> None:
    scheme, coder = load_scheme(name="naics2017", paths=naics_files(2017)), User.objects.create_user("truth")
    earlier = {row.firm_id for row in PANEL if row.period != "2021"}
    new = [row for row in PANEL if row.firm_id not in earlier]
    first_year = [row for row in PANEL if row.period == "2017"]
    few = [first_year[row] for row in firm_sample_keys(row.firm_id for row in first_year).argsort()[:200]]
    for share, imported in ((5, first_year), (40, first_year), (5, few)):
        print(f"\nAudit share {share}%, {len(imported):,} firms imported")
        project = create_project(name=f"{share} {len(imported)}", scheme=scheme, level=3)
        set_policy(project=project, audit_share=share)
        import_firms(project=project, paths=table_of(imported))
        first, _ = train(project=project)
        _, easy = run_period(project, "2020", coder)
        second, _ = train(project=project)
        print(
            f"  {second.comparison} {'It went live.' if second.promotions.exists() else 'It was held back.'}"
        )
        run_period(project, "2021", coder)
        compare(first, second, new, "the firms new in 2021")
        compare(
            first,
            second,
            [row for row in new if row.code[:4] in easy],
            "of them, in industries mostly auto-accepted in 2020",
        )


if __name__ == "__main__":
    main()
