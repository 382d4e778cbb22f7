"""The work that a pinned installation holds. The firms are generated, and this script gives every answer."""

import random

from tests import toy
from tests.release.database import select

HEADER = ["firm_id", "name", "period", "text", "code"]
PASSWORD = "correct horse battery"
ROLES = {"supervisor": "supervisor", "first-coder": "coder", "second-coder": "coder"}
ODD_TEXT = 'tab\t "quote" \\N 100%s naïve 会社 😀'
WRONG_CODE = "A22"
# No command sets these, and at its default size the model's file would take megabytes.
TRAIN_SMALL_PAPER_MODEL = """
from reviewer.projects.services import project_named
from reviewer.jobs.services import run_job_here
run_job_here("train", project_id=project_named("target").pk, model="deepia-paper", seed=0,
             dimension=24, batch_size=32, max_epochs=40, learning_rate=0.005, doc2vec_epochs=40)
"""


class Scenario:
    def __init__(self, deepia):
        self.deepia, self.truth, self.tokens = deepia, {}, {}
        self.notable = []
        """A firm of the project "fixed" for each kind of history."""

    def set_up(self):
        run = self.deepia.run
        header = ["code", "parent", "title", "definition", "examples", "index entries", "exclusions"]
        rows = [
            (each.code, each.parent, each.title, each.definition, *map("|".join, lists))
            for each in toy.TREE
            for lists in [(each.examples, each.index_entries, each.exclusions)]
        ]
        self.deepia.table(rows, header)
        run("load_scheme", "toy", "firms.csv")
        self.deepia.environment["DEEPIA_PASSWORD"] = PASSWORD
        run("add_user", "administrator", "--admin")
        for project in ("fixed", "target", "untrained"):
            run("create_project", project, "--scheme", "toy", "--level", 3)
        for name, role in ROLES.items():
            run("add_user", name, "--project", "fixed", "--role", role, "--email", f"{name}@example.org")
        run("add_user", "first-coder", "--project", "target")
        run("add_user", "supervisor", "--project", "target", "--role", "supervisor")
        for name in ("administrator", *ROLES):
            self.tokens[name] = run("api_token", name, "--label", "release").strip()

    def work_at_a_fixed_rate(self, clients):
        run, first = self.deepia.run, clients["first-coder"]
        self._import("fixed", self._firms(56, "2020", "f", coded=True))
        run("train", "fixed")
        run("set_policy", "fixed", "--audit-share", 25, "--double-share", 25, "--score-floor", 0.1)

        self._night(self._firms(14, "2021", "f") + self._firms(28, "2021", "a", vague=True))
        for filing in self._waiting("fixed", "blind < 2"):
            first.decide("fixed", filing["id"], code=self.truth[filing["firm"]], seconds=12.5)
        run("close_period", "fixed")

        self._night([*self._firms(7, "2022", "f"), ("007", ODD_TEXT, "2022", ODD_TEXT, "")])
        for prefix in "bcd":
            self._night(self._firms(28, "2022", prefix, vague=True))
        self._decide_in_every_way(clients)
        self._audit_in_every_way(clients)
        self._code_twice(clients)
        self.notable += ["f0000", "a0000", "007"]

    def _decide_in_every_way(self, clients):
        first, supervisor = clients["first-coder"], clients["supervisor"]
        plain, undone, referred, adjudicated, uncodable = self._take(5, "blind = 0 AND identifier <> '007'")
        self._answer(first, plain, note=ODD_TEXT, seconds=0.1 + 0.2)
        mistake = first.decide("fixed", undone["id"], code=WRONG_CODE)
        first.post(f"projects/fixed/decisions/{mistake['id']}/undo/")
        self._answer(first, undone)
        for filing in referred, adjudicated:
            first.decide("fixed", filing["id"], outcome="refer", note="Two lines of business.")
        self._answer(supervisor, adjudicated)
        first.decide("fixed", uncodable["id"], outcome="uncodable", reason="too_vague")

    def _audit_in_every_way(self, clients):
        first, supervisor = clients["first-coder"], clients["supervisor"]
        audits = "blind = 1 AND status = 'auto_accepted'"
        agreed, corrected, adjudicated, disputed, skipped = self._take(5, audits)
        for filing in agreed, corrected:
            first.decide("fixed", filing["id"], code=filing["suggested"])
        supervisor.decide("fixed", corrected["id"], code=WRONG_CODE, note="Corrected after its audit.")
        for filing in adjudicated, disputed:
            first.decide("fixed", filing["id"], code=WRONG_CODE)
        self._answer(supervisor, adjudicated)
        first.decide("fixed", skipped["id"], outcome="skip")
        for filing in self._take(2, "blind = 1 AND status = 'queued'"):
            self._answer(first, filing)
        assert len(self._waiting("fixed", audits)) > 1, "No audit is left open."

    def _code_twice(self, clients):
        agreed, disputed, half_done = self._take(3, "blind = 2")
        for filing in agreed, disputed, half_done:
            self._answer(clients["first-coder"], filing)
        self._answer(clients["second-coder"], agreed)
        clients["second-coder"].decide("fixed", disputed["id"], code=WRONG_CODE)

    def work_to_a_target(self, clients):
        run = self.deepia.run
        self._import("target", self._firms(140, "2020", "t", coded=True))
        run("shell", "--no-imports", "--command", TRAIN_SMALL_PAPER_MODEL)
        run("set_policy", "target", "--target-accuracy", 90, "--audit-share", 70)
        self._import("target", self._firms(300, "2021", "u"))
        run("classify", "target")
        for filing in self._waiting("target", "blind = 1"):
            clients["first-coder"].decide("target", filing["id"], code=self.truth[filing["firm"]])
        certificate = select(self.deepia, "SELECT * FROM scoring_certificate ORDER BY id")[-1]
        assert certificate["cutoff"] and certificate["firms"] >= 190 and not certificate["errors"], (
            certificate
        )

    def leave_work_for_jobs(self):
        self._import("fixed", self._firms(7, "2023", "w"))
        self._import("untrained", self._firms(56, "2020", "x", coded=True))

    def start_jobs(self, client):
        """One of each kind, for no worker to take. Gives each one's address, by kind."""
        project = "projects/untrained"
        rows = [dict(zip(HEADER, row, strict=True)) for row in self._firms(7, "2020", "y", coded=True)]
        started = [
            ("projects/fixed/", client.post("projects/fixed/jobs/", kind="classify")),
            (f"{project}/", client.post(f"{project}/imports/", rows=rows)),
            (f"{project}/", client.post(f"{project}/jobs/", kind="train")),
            (f"{project}/", client.post(f"{project}/jobs/", kind="nightly")),
            (f"{project}/", client.post(f"{project}/evaluations/", methods=["tfidf-svm"], runs=1, folds=2)),
            ("", client.post("scheme-downloads/", name="naics2022")),
        ]
        return {job["kind"]: f"{owner}jobs/{job['id']}/" for owner, job in started}

    def _firms(self, count, period, prefix, *, coded=False, vague=False):
        """A ``vague`` text also has words of another industry, so that the scores are spread out."""
        rows, chance = [], random.Random(prefix)
        for firm, code, text in toy.firms(count, prefix=prefix):
            self.truth[firm] = code
            if vague:
                other = chance.choice(list(toy.VOCABULARY.values())).split()
                text = " ".join([text, *chance.choices(other, k=chance.randrange(5))])
            rows.append((firm, f"Firm {firm}", period, text, code if coded else ""))
        return rows

    def _import(self, project, rows):
        self.deepia.table(rows, HEADER)
        self.deepia.run("import_firms", project, "firms.csv")

    def _night(self, rows):
        self._import("fixed", rows)
        self.deepia.run("nightly")

    def _answer(self, client, filing, **more):
        client.decide("fixed", filing["id"], code=self.truth[filing["firm"]], **more)

    def _take(self, count, condition):
        filings = self._waiting("fixed", condition)[:count]
        self.notable += [filing["firm"] for filing in filings]
        return filings

    def _waiting(self, project, condition):
        return select(
            self.deepia,
            f"""SELECT filing.id, identifier AS firm, industry.code AS suggested
                FROM firms_filing AS filing
                JOIN firms_project AS project ON project.id = filing.project_id
                JOIN scoring_prediction AS prediction ON prediction.id = filing.prediction_id
                JOIN schemes_industry AS industry ON industry.id = prediction.industry_id
                WHERE project.name = '{project}' AND lane = 'coders' AND {condition} ORDER BY filing.id""",
        )
