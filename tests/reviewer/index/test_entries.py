"""A project's own index entries, in the services, the pages and the API."""

import pytest
from django.core.management import call_command

from reviewer.core.errors import Refusal
from reviewer.evaluation.panel import project_panel
from reviewer.index.services import delete_entry, search_project, set_entry, set_index_settings
from reviewer.projects.models import Project
from reviewer.projects.services import create_project
from reviewer.schemes.services import load_scheme
from reviewer.scoring.model_files import open_model
from reviewer.scoring.training import train
from tests.reviewer.api.calling import Caller, error_of


def found(project, query):
    return [hit.code for hit in search_project(project, query)]


def test_an_added_entry_is_found_at_once_and_learned_by_the_next_model(project, supervisor):
    first, _ = train(project=project)
    set_entry(project=project, code="A22", text="  zorblax   keeping ", state="added", user=supervisor)
    assert search_project(project, "zorblax")[0] == ("A22", "Bees", "zorblax keeping", False)
    second, trained = train(project=project)
    assert (trained, second.settings) == (True, {"seed": 0})
    assert not open_model(first).readable(["zorblax"])[0]
    assert open_model(second).predict(["zorblax"])[0] == "A22"
    assert project_panel(project).index_settings["added_entries"] == (("A22", "zorblax keeping"),)
    assert project.events.filter(
        text="Added the index entry “zorblax keeping” for A22 Bees.", user=supervisor
    )


def test_an_entry_stays_in_its_project(project, supervisor):
    set_entry(project=project, code="A22", text="zorblax", state="added", user=supervisor)
    assert found(create_project(name="other", scheme=project.scheme, level=3), "zorblax") == []


def test_a_proposal_does_nothing_until_it_is_accepted(project, coder, supervisor):
    version, _ = train(project=project)
    set_entry(project=project, code="A22", text="Zorblax", state="proposed", user=coder)
    assert (found(project, "zorblax"), train(project=project)) == ([], (version, False))
    set_entry(project=project, code="A22", text="zorblax", state="added", user=supervisor)
    assert (found(project, "zorblax"), project.index_entries.count()) == (["A22"], 1)
    with pytest.raises(Refusal, match="already has"):
        set_entry(project=project, code="A22", text="zorblax", state="proposed", user=coder)


def test_an_entry_of_the_scheme_can_be_switched_off_and_on(project, supervisor):
    entry = set_entry(
        project=project, code="A12", text="apple ORCHARDS", state="switched_off", user=supervisor
    )
    assert found(project, "orchards") == []
    assert not open_model(train(project=project)[0]).readable(["orchards"])[0]
    delete_entry(entry=entry, user=supervisor)
    assert found(project, "orchards") == ["A12"]


@pytest.mark.parametrize(
    ("code", "text", "state", "cause"),
    [
        ("Z9", "bees", "added", "Z9 is not a code"),
        ("A22", "n/a", "added", "needs words"),
        ("A22", "bees\x00", "added", "needs words"),
        ("A22", "bees " * 100, "proposed", "at most 300 characters"),
        ("A22", "honey production", "added", "already lists"),
        ("A22", "Wheat farming", "switched_off", "Neither the scheme nor the built-in index lists"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause(project, supervisor, code, text, state, cause):
    with pytest.raises(Refusal, match=cause):
        set_entry(project=project, code=code, text=text, state=state, user=supervisor)
    assert not project.index_entries.exists()


def test_model_written_entries_are_labelled_and_can_be_switched_off(db, member, client):
    project = create_project(name="isic", scheme=load_scheme(name="isic4"), level=4)
    boss = member("boss", "supervisor", of=project)
    client.force_login(boss)
    pages, label = f"/projects/{project.pk}", '<span class="tag">model-written</span>'
    assert f"{label} spaza shop" in client.get(f"{pages}/queue/search/", {"q": "spaza shop"}).text
    assert f"Everyday words {label}" in client.get(f"{pages}/scheme/", {"code": "4711"}).text
    train(project=project)
    assert label in client.post(f"{pages}/describe/", {"text": "spaza shop"}).text
    client.post(
        f"{pages}/supervise/index/",
        {"code": "4711", "text": "spaza shop", "state": "switched_off"},
        follow=True,
    )
    assert "spaza shop" not in client.get(f"{pages}/scheme/", {"code": "4711"}).text
    assert "spaza shop" not in [hit.match for hit in search_project(project, "spaza shop")]
    assert found(project, "kirana ") == ["4711"]
    client.post(f"{pages}/supervise/index/", {"language": "english"})
    project.refresh_from_db()
    assert found(project, "kirana ") == []


def test_the_language_reaches_the_search_and_the_model(project, supervisor):
    set_entry(project=project, code="C", text="Häuser", state="added", user=supervisor)
    assert found(project, "haus ") == []
    set_index_settings(project=project, language="German", user=supervisor)
    assert found(project, "haus ") == ["C"]
    assert open_model(train(project=project)[0]).language == "german"


def test_a_project_is_created_with_a_language(project):
    call_command("create_project", "dutch", "--scheme", "toy", "--level", "1", "--language", "Dutch")
    assert Project.objects.get(name="dutch").language == "dutch"
    with pytest.raises(Refusal, match=r"one of .*dutch.*, not nl"):
        create_project(name="nl", scheme=project.scheme, level=1, language="nl")


def test_the_api_proposes_accepts_switches_off_and_undoes(project, coder, supervisor):
    worker, boss = Caller(coder), Caller(supervisor)
    worker.post("index/proposals/", code="A22", text="zorblax")
    (proposal,) = boss.every("index/entries/", state="proposed")
    assert (proposal["text"], proposal["changed_by"]) == ("zorblax", "coder")
    assert boss.post("index/entries/", code="A22", text="zorblax")["id"] == proposal["id"]
    assert [hit["code"] for hit in worker.get("index/search/", q="zorblax")["results"]] == ["A22"]
    off = boss.post("index/entries/", code="A22", text="Honey production", switch_off=True)
    listed = {"text": "Honey production", "model_written": False, "switched_off": True}
    assert worker.get("index/industries/A22/")["results"] == [listed]
    assert boss.send("DELETE", f"index/entries/{off['id']}/").status_code == 204
    assert [each["state"] for each in boss.every("index/entries/")] == ["added"]
    assert boss.send("PATCH", "index/", {"language": "french"}).json() == {
        "language": "french",
        "built_in_index": True,
    }
    assert error_of(boss.send("PATCH", "index/", {"language": "fr"}))[0] == 400
