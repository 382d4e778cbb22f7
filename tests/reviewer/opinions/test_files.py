"""Second opinions through request and answer files."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from reviewer.jobs.tasks import run_job
from reviewer.opinions.models import Question
from reviewer.opinions.prompt import LONGEST_TEXT, passages
from reviewer.opinions.replies import record_reply
from reviewer.opinions.usage import usage_of
from reviewer.policy.changes import set_policy
from tests.building import answer, exported, filing_of, firms_with, import_rows
from tests.llm_mock import completion, says
from tests.recounting import kept, recounted
from tests.reviewer.api.calling import Caller
from tests.reviewer.opinions.firms import accuracy, arrive, knowing, mixed_rows

FIRST, NEXT = mixed_rows(60, "a"), mixed_rows(200, "b")


def answer_lines(requests, reply):
    return [
        json.dumps(
            {
                "custom_id": each["custom_id"],
                "response": {"status_code": 200, "body": completion(reply(each["body"]))},
            }
        )
        for each in map(json.loads, requests.splitlines())
    ]


@pytest.fixture
def files(tmp_path):
    class Files:
        def requests(self):
            self.summary = call_command(
                "second_opinion", "toy", "--requests", str(tmp_path / "requests.jsonl")
            )
            return (tmp_path / "requests.jsonl").read_text()

        def read(self, lines, encoding="utf-8"):
            (tmp_path / "answers.jsonl").write_text("\r\n".join(lines), encoding=encoding)
            return call_command("second_opinion", "toy", "--answers", str(tmp_path / "answers.jsonl"))

        def exchange(self, reply):
            return self.read(answer_lines(self.requests(), reply))

    return Files()


@pytest.mark.both_databases
def test_answers_rank_the_waiting_firms_again_and_people_keep_their_decisions(advised, files, coder):
    import_rows(advised, [(*row[:4], "") for row in FIRST])
    assert "no weight yet" in files.exchange(knowing(FIRST))
    assert len(set(advised.batches.values_list("cutoff", "accepted"))) == 1 < advised.batches.count()
    import_rows(advised, FIRST)
    assert "deepia second_opinion PROJECT --requests FILE" in arrive(advised, [*NEXT, *mixed_rows(1, "c")])
    requests = files.requests()
    first = json.loads(requests.splitlines()[0])
    assert (first["method"], first["url"], first["body"]["model"]) == ("POST", "/v1/chat/completions", "sage")
    assert next(iter(first["body"]["response_format"]["json_schema"]["schema"]["properties"])) == "reason"
    answer(advised, coder, "c0000", "A22")
    lines = answer_lines(requests, knowing(NEXT, mixed_rows(1, "c")))
    assert "Classified 200 firms" in files.read(lines)
    ranked = advised.batches.latest("pk")
    assert ranked.ranked.filter(score__gte=ranked.cutoff).count() == 120
    assert (accuracy(advised, NEXT) > 0.95, filing_of(advised, "c0000").assignment.industry.code) == (
        True,
        "A22",
    )
    assert filing_of(advised, "b0000").predictions.count() == 2
    assert kept(advised) == recounted(advised)
    before = exported(advised), usage_of(advised), advised.batches.count()
    assert "already read: 201" in files.read(lines)
    assert (files.requests(), exported(advised), usage_of(advised), advised.batches.count()) == ("", *before)


def test_under_a_target_the_accepted_and_the_blind_firms_stay_in_their_batch(advised, files):
    set_policy(project=advised, aim="accuracy", target_accuracy=80, audit_share=50)
    arrive(advised, FIRST)
    blind = set(advised.filings.filter(blind__gt=0).values_list("pk", "batch"))
    files.exchange(knowing(FIRST))
    first, second = advised.batches.order_by("pk")
    assert set(first.filings.values_list("pk", "batch")) == blind
    assert 0 < second.filings.filter(blind__gt=0).count() < second.size == 60 - len(blind)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_damaged_file_is_read_as_far_as_it_goes_and_failed_questions_can_be_put_again(
    advised, files, encoding
):
    arrive(advised, FIRST[:4])
    good, invalid, failed, cut = answer_lines(files.requests(), lambda body: says("C", reason="Très sûr"))
    lines = [
        good,
        invalid.replace('\\"C\\"', '\\"Z\\"'),
        json.dumps(json.loads(failed) | {"response": None, "error": {"code": "batch_expired"}}),
        '{"custom_id": "other", "response": {}}',
        cut[:80],
    ]
    summary = files.read(lines, encoding)
    assert "Read 3 answers from answers.jsonl. 2 failed" in summary
    assert "did not put: 1. Lines that could not be read, from line 5: 1." in summary
    assert advised.questions.get(code="C").reason == "Très sûr"
    assert (len(files.requests().splitlines()), firms_with(advised, "pending")) == (2, [])
    assert ("2 were prepared before" in files.summary, usage_of(advised)["requests"]) == (True, 4)


def test_the_wrong_file_is_refused_with_its_cause(advised, files):
    arrive(advised, FIRST[:2])
    for lines, cause in [
        (files.requests().splitlines(), "is a file of requests"),
        (["firm_id,code", "a,C"], "no line is JSON"),
        ([], "no line is JSON"),
        (['{"custom_id": "abc", "response": {}}'], "none of its ids is a question of toy"),
    ]:
        with pytest.raises(CommandError, match=cause):
            files.read(lines)


def test_a_file_keeps_to_the_daily_limit_and_needs_the_feature_on(advised, files):
    set_policy(project=advised, second_opinion_limit=3)
    arrive(advised, FIRST[:5])
    assert (len(files.requests().splitlines()), "limit of requests" in files.summary) == (3, True)
    set_policy(project=advised, second_opinion_share=0)
    with pytest.raises(CommandError, match="Second opinions are off in toy"):
        files.requests()


def test_an_answer_about_a_text_that_has_changed_is_not_used(advised, files):
    arrive(advised, FIRST[:1])
    lines = answer_lines(files.requests(), lambda body: says("C"))
    arrive(advised, [(*FIRST[0][:3], "apples and pears", "")])
    assert "No waiting firm has a new second opinion" in files.read(lines)


def test_the_api_and_the_page_exchange_the_same_files(advised, supervisor, client):
    arrive(advised, FIRST[:2])
    boss, page = Caller(supervisor), f"/projects/{advised.pk}/supervise/second-opinion/"
    client.force_login(supervisor)
    run_job(int(boss.post("second-opinion/requests/")["id"]))
    requests = boss.download("second-opinion/requests/")
    assert client.get(f"{page}requests/").getvalue() == requests
    assert "Download 2 open questions" in client.get(page).text
    one, other = (
        SimpleUploadedFile("out.jsonl", line.encode()) for line in answer_lines(requests, knowing(FIRST))
    )
    run_job(int(boss.upload("second-opinion/answers/", {"files": one}).json()["id"]))
    client.post(page, {"files": other})
    run_job(advised.jobs.latest("pk").pk)
    assert advised.filings.filter(prediction__second_opinion__isnull=False).count() == 2
    status = boss.get("second-opinion/")
    assert (status["host"], status["open_questions"], status["total"]["input_tokens"]) == (None, 0, 200)


ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.text()
    | st.sampled_from(["C", "\x00", "\ud800"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["choices", "usage"]), inner),
    max_leaves=4,
)


@pytest.mark.both_databases
@given(ANY_JSON, ANY_JSON | st.just("C"), ANY_JSON | st.just(0.5), st.booleans())
def test_any_reply_is_stored_as_a_valid_opinion_or_as_none(project, reason, code, probability, wrapped):
    question, _ = Question.objects.update_or_create(project=project, key="k", defaults={"probability": None})
    failure = record_reply(
        project, question, completion(says(code, probability, reason)) if wrapped else reason
    )
    question.refresh_from_db()
    assert (question.probability is None) == bool(failure)
    assert question.code in ("", "C")
    assert question.reason.isprintable()


def test_a_long_filing_is_cut_to_its_opening_and_the_passages_that_matter():
    filler = " ".join(f"Risk number {number} may harm us." for number in range(3000))
    cut = passages(f"We were founded in Ohio. {filler} We bake sourdough bread. {filler}", ["sourdough"])
    assert (cut.startswith("We were founded"), "We bake sourdough bread." in cut) == (True, True)
    assert len(cut) <= LONGEST_TEXT
