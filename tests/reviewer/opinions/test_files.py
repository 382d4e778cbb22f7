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
from reviewer.policy.applying import apply_cuts
from reviewer.policy.changes import promote, set_policy
from reviewer.policy.cutoffs import Cut
from reviewer.policy.events import recertify
from reviewer.quality.certificates import describe
from reviewer.scoring.training import train
from tests.building import answer, classify, code_audits, exported, filing_of, firms_with, import_rows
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
    assert (advised.batches.count(), filing_of(advised, "a0000").prediction.second_opinion["code"]) == (
        1,
        FIRST[0][4],
    )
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


@pytest.fixture
def proven(advised, files):
    arrive(advised, FIRST)
    files.exchange(knowing(FIRST))
    import_rows(advised, FIRST)
    return advised


def blind_firms(project):
    return set(project.filings.filter(blind__gt=0).values_list("identifier", flat=True))


def test_the_batch_that_earns_the_weight_can_be_ranked_again_at_its_rate_and_with_its_audit(
    advised, files, coder
):
    set_policy(project=advised, second_opinion_share=50, audit_share=10)
    arrive(advised, NEXT)
    files.exchange(knowing(NEXT))
    audits, truth = blind_firms(advised), {row[0]: row[4] for row in NEXT}
    for firm in sorted(set(firms_with(advised, "queued")) - audits)[:50]:
        answer(advised, coder, firm, truth[firm])
    assert "It has earned a weight" in call_command("second_opinion", "toy", "--rank-again")
    ranked = advised.batches.latest("pk")
    assert (ranked.size, ranked.ranked.filter(score__gte=ranked.cutoff).count()) == (150, 120)
    assert (blind_firms(advised), files.requests()) == (audits, "")
    set_policy(project=advised, production_rate=30)
    ranked.refresh_from_db()
    assert ranked.ranked.filter(score__gte=ranked.cutoff).count() == 60
    assert "Nothing was ranked again" in call_command("second_opinion", "toy", "--rank-again")


def test_a_small_batch_that_is_ranked_again_keeps_its_cut_off(proven, files):
    arrive(proven, NEXT[:50])
    files.exchange(knowing(NEXT))
    new = proven.batches.latest("pk")
    assert (new.cutoff, new.accepted > new.replaces.accepted) == (new.replaces.cutoff, True)


def test_a_batch_on_trial_moves_whole_and_is_certified_once_by_audits_of_the_combined_scores(
    proven, files, coder
):
    set_policy(project=proven, aim="accuracy", target_accuracy=80, audit_share=50, new_batches_only=True)
    arrive(proven, NEXT)
    audits = blind_firms(proven)
    files.exchange(knowing(NEXT))
    assert (proven.batches.latest("pk").size, blind_firms(proven)) == (200, audits)
    code_audits(proven, coder)
    recertify(proven)
    assert 100 < proven.certificate.size <= 200
    assert "with second opinions from sage" in describe(proven.certificate)


def test_a_trial_that_people_have_begun_stays_as_it_is(proven, files, coder):
    set_policy(project=proven, aim="accuracy", target_accuracy=80, audit_share=50, new_batches_only=True)
    arrive(proven, NEXT[:80])
    answer(proven, coder, min(blind_firms(proven)), "C")
    assert "Nothing was ranked again" in files.exchange(knowing(NEXT))


def test_under_a_certificate_the_accepted_and_the_blind_firms_stay_in_their_batch(proven, files, coder):
    set_policy(project=proven, aim="accuracy", target_accuracy=80, audit_share=50, new_batches_only=True)
    arrive(proven, NEXT)
    code_audits(proven, coder)
    recertify(proven)
    assert "second opinions" not in describe(proven.certificate)
    first = proven.batches.latest("pk")
    # As if the audits had certified only the surer firms.
    apply_cuts(proven, [Cut(first, 0.5, 0.8)])
    queued = set(first.filings.filter(status="queued").values_list("pk", flat=True))
    files.exchange(knowing(NEXT))
    second = proven.batches.latest("pk")
    assert set(second.filings.values_list("pk", flat=True)) == queued != set()
    assert 0 < second.filings.filter(blind__gt=0).count() < second.size


def test_questions_for_an_earlier_model_version_leave_the_file(advised, files):
    arrive(advised, FIRST[:5])
    before = files.requests()
    import_rows(advised, mixed_rows(40, "z", "2020"))
    promote(version=train(project=advised)[0])
    classify(advised, rescore=True)
    assert len(files.requests().splitlines()) == len(before.splitlines()) == 5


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
