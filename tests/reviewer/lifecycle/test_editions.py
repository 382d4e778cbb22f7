"""Codes of an older scheme: importing them, and moving a project."""

from dataclasses import replace

import pytest

from classifier import IndustryTree
from reviewer.core.errors import Refusal
from reviewer.index.services import set_entry, vocabulary_of
from reviewer.lifecycle.editions import describe_move, move_project
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project, project_named
from reviewer.schemes.crosswalk import Crosswalk, load_concordance
from reviewer.schemes.services import store_scheme
from reviewer.scoring.training import train
from tests import toy
from tests.building import answer, classify, exported, filing_of, import_rows, toy_rows, write_table

pytestmark = pytest.mark.both_databases

# In the old edition, grain and fruit were one industry; the rest only changed their codes.
OLD = {code: f"old{'A11' if code == 'A12' else code}" for code in toy.TREE.codes}


@pytest.fixture
def old(project, tmp_path):
    industries = [
        replace(each, code=OLD[each.code], parent=OLD.get(each.parent))
        for each in toy.TREE
        if each.code != "A12"
    ]
    scheme = store_scheme(name="old", tree=IndustryTree(industries))
    pairs = [(OLD[code], code) for code in toy.TREE.codes if not toy.TREE.children(code)]
    load_concordance(
        old=scheme, new=project.scheme, path=write_table(tmp_path / "map.csv", pairs, ["old", "toy"])
    )
    return scheme


def old_rows(count):
    return [(*row[:4], OLD[row[4]]) for row in toy_rows(count, "2020", coded=True)]


def test_a_split_below_the_focal_level_is_no_split(project, old):
    assert Crosswalk(old, project.scheme, 3).candidates("oldA11") == ["A11", "A12"]
    assert [Crosswalk(old, project.scheme, level).carried("oldA11") for level in (1, 2, 3)] == [
        "A1",
        "A1",
        None,
    ]


def test_an_old_code_is_named_as_such(project, old):
    with pytest.raises(
        Refusal, match=r"row 2: oldC is not a toy code. It is a old code; import it with --from-scheme old"
    ):
        import_rows(project, [("a", "", "2020", "loans", "oldC")])


def test_importing_from_an_old_scheme_carries_chooses_and_queues(project, old):
    import_rows(project, toy_rows(70, "2019", coded=True, prefix="known"))
    rows = [("bank", "loans", "oldC"), ("fruit", "apples pears orchard", "oldA11"), ("vague", "", "oldA11")]
    rows = [(firm, "", "2020", text, code) for firm, text, code in rows]
    import_rows(project, rows, from_scheme=old)
    train(project=project)
    classify(project)
    set_policy(project=project, production_rate=100)
    assert import_rows(project, rows, from_scheme=old).tally["unchanged"] == 3
    assert [(row["status"], row["code"], row["old_code"]) for row in exported(project)[70:]] == [
        ("imported", "C", "oldC"),
        ("auto_accepted", "A12", "oldA11"),
        ("queued", "", "oldA11"),
    ]
    assert {code for code, _ in filing_of(project, "vague").prediction.suggestions} == {"A11", "A12"}


def test_a_move_loses_no_firm_and_keeps_who_decided_and_the_old_history(project, old, member):
    before = create_project(name="register", scheme=old, level=3)
    set_policy(project=before, production_rate=100, audit_share=0, always_review=["oldB2"])
    coder = member("coder", of=before)
    import_rows(
        before,
        old_rows(70)
        + [
            (firm, "", "2021", text, "")
            for firm, text in {"auto": "banking loans", "seen": "cloud", "shell": "company"}.items()
        ],
    )
    train(project=before)
    classify(before)
    answer(before, coder, "seen", "oldB11")
    answer(before, coder, "shell", outcome="uncodable", reason="not_trading")
    history = exported(before)

    moved = move_project(project=before, scheme=project.scheme, report=lambda *_: None)

    rows = {row["firm_id"]: row for row in exported(moved)}
    assert (moved, list(rows)) == (project_named("register"), [row["firm_id"] for row in history])
    assert exported(project_named("register (old)")) == history
    assert [
        [rows[firm][each] for each in ("status", "code", "decided_by")] for firm in ("auto", "seen", "shell")
    ] == [
        ["auto_accepted", "C", ""],
        ["reviewed", "B11", "coder"],
        ["uncodable", "", "coder"],
    ]
    truth = {firm: code for firm, code, _ in toy.firms(70)}
    assert all(
        rows[firm]["code"] in (code, "") and rows[firm]["old_code"] == OLD[code]
        for firm, code in truth.items()
    )
    assert filing_of(moved, "auto").prediction.basis == "new"
    assert (moved.always_review, moved.memberships.get().user) == (["B2"], coder)
    assert "73 filings of 73 firms: 52 carried" in describe_move(moved)


def test_a_move_without_a_concordance_changes_nothing(project, old):
    with pytest.raises(Refusal, match="no concordance from toy to old"):
        move_project(project=project, scheme=old, report=lambda *_: None)
    assert project_named("toy").pk == project.pk


def test_a_move_keeps_the_language_and_the_entries_whose_industry_is_certain(project, old, supervisor):
    before = create_project(name="register", scheme=old, level=3, language="dutch")
    for code in ("oldC", "oldA11"):
        set_entry(project=before, code=code, text="zorblax", state="added", user=supervisor)
    after = move_project(project=before, scheme=project.scheme, report=lambda done, stage: None)
    assert vocabulary_of(after) == ("dutch", True, (("C", "zorblax"),), ())
    assert before.index_entries.count() == 2
