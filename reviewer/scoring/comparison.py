"""Whether a new model version may go live by itself."""

from collections.abc import Mapping
from typing import NamedTuple

from classifier.cases import firm_sample_keys
from classifier.selection import MIN_REFERENCE
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted, percent
from reviewer.scoring.model_files import open_model
from reviewer.scoring.models import ModelVersion
from reviewer.scoring.training_set import Case

MAX_FIRMS_TO_SCORE = 2000


class Verdict(NamedTuple):
    goes_live: bool
    reason: str


def compare(live: ModelVersion | None, correct: Mapping[str, bool], latest: Mapping[str, Case]) -> Verdict:
    """Judge a new version, given whether it was right on each of its held-out firms.

    Both answers for a firm are made without that firm: the new version's is held out, and the live
    version's is either held out too or for a firm that it never learned from.
    """
    if live is None:
        return Verdict(True, "")
    try:
        before = _correct_before(live, {firm: latest[firm] for firm in correct})
    except Refusal:
        return Verdict(True, f"The file of {live} cannot be opened, so there was nothing to compare with.")
    count = len(before)
    if count < MIN_REFERENCE:
        reason = f"It cannot be compared with {live}: only {counted(count, 'firm')} could test both."
        return Verdict(not live.validated, reason)
    verdict = _judge(before, correct, "firms that neither learned from", live)
    # A model that learned many wrong codes would agree with them, so it is also tested on the older firms alone.
    known = {each.firm_id for each in open_model(live).held_out_}
    old = {firm: was for firm, was in before.items() if firm in known}
    if verdict.goes_live and len(old) >= MIN_REFERENCE:
        on_old = _judge(old, correct, "older firms that neither learned from", live, tolerance=2)
        if not on_old.goes_live:
            return on_old
    return verdict


def _judge(
    before: Mapping[str, bool],
    after: Mapping[str, bool],
    firms: str,
    live: ModelVersion,
    tolerance: float = 1,
) -> Verdict:
    gained = sum(after[firm] and not was for firm, was in before.items())
    lost = sum(was and not after[firm] for firm, was in before.items())
    old = sum(before.values()) / len(before)
    new = old + (gained - lost) / len(before)
    reason = (
        f"On {len(before):,} {firms}, it is {percent(new, 1)} right, against {percent(old, 1)} for {live}."
    )
    # Between equally good models, the net loss has a standard error of sqrt(gained + lost).
    return Verdict(lost - gained <= tolerance * (gained + lost) ** 0.5, reason)


def _correct_before(live: ModelVersion, cases: Mapping[str, Case]) -> dict[str, bool]:
    model = open_model(live)
    answers = {each.firm_id: each.code for each in model.held_out_ if each.firm_id in cases}
    learned = set(live.training_examples.values_list("assignment__filing__firm", flat=True))
    unseen = [firm for firm, case in cases.items() if case.firm_pk not in learned]
    unseen = [unseen[i] for i in firm_sample_keys(unseen).argsort()[:MAX_FIRMS_TO_SCORE]]
    codes = model.predict([cases[firm].text for firm in unseen], names=[cases[firm].name for firm in unseen])
    answers |= dict(zip(unseen, codes, strict=True))
    tree = live.project.scheme.tree
    return {firm: code == tree.roll_up(cases[firm].code, model.level) for firm, code in answers.items()}
