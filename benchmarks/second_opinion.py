"""What a second opinion adds: ``python -m benchmarks.second_opinion [SET...] [--requests FOLDER | --answers FOLDER]``.

It goes through the application's own request and answer files. The weights are learned on training firms, which a
first model version had not seen, and whose codes are imported once they have been asked about. A second version
then learns from all training firms, and classifies the test firms.

By default it replays the model-labelled answers in second_opinions/. To get new ones, write the request files with
--requests, have a language model answer each NAME.jsonl in NAME.answers.jsonl, and read them with --answers.
"""

import argparse
import csv
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.application import HOME, table_of
from benchmarks.data import Row
from benchmarks.methods import print_header, print_row
from benchmarks.panels import Split, latest
from benchmarks.short_texts import SETS, split_of
from classifier.cases import firm_sample_keys
from reviewer.firms.importing.service import import_firms
from reviewer.jobs.services import run_job_here
from reviewer.opinions import files
from reviewer.opinions.weighing import track_record
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project
from reviewer.schemes.services import store_scheme
from reviewer.scoring.training import train

KEPT = Path(__file__).with_name("second_opinions")
TEST_FIRMS = {"naics2017_summaries": 400, "naics2017_writeins": 178, "ksic10_products": 389}
WEIGHT_FIRMS = 150
TARGET = 0.9
Answer = dict[str, Any]


def masked(row: Row) -> Row:
    """A language model may remember a listed firm, so the words of its name are hidden."""
    words = "|".join(re.findall(r"[^\W_]{2,}", row.name)) or "$^"
    hidden = re.sub(rf"\b(?=[A-Z0-9])(?i:{words})\b|^\w+", "X", row.text)
    return row._replace(name="", text=re.sub(r"X(?:[ ,.&-]+X\b)+", "X", hidden))


def sample(rows: list[Row], count: int) -> list[Row]:
    return [
        rows[place] for place in firm_sample_keys(f"opinion {row.firm_id}" for row in rows).argsort()[:count]
    ]


def share_at_target(right: list[bool], scores: list[float], acceptable: list[bool]) -> float:
    """The largest share of the firms that can be accepted, from the highest score down, at the target accuracy."""
    ranked = [right[row] for row in np.argsort(np.negative(scores), kind="stable") if acceptable[row]]
    reached = np.flatnonzero(np.cumsum(ranked) >= TARGET * np.arange(1, len(ranked) + 1))
    return float(reached.max(initial=-1) + 1) / len(right)


def run(name: str, split: Split, answer: Callable[[str, dict[str, Any]], Answer | None]) -> None:
    """``answer`` is given a firm's id and its line of the request file."""

    tree, level = split.tree, SETS[name]
    project = create_project(
        name=name, scheme=store_scheme(name=name.partition("_")[0], tree=tree), level=level
    )

    def load(rows: list[Row], period: str, *, coded: bool) -> None:
        table = table_of(row._replace(period=period, code=row.code * coded) for row in rows)
        import_firms(project=project, paths=table)

    def ask(share: int) -> None:
        set_policy(project=project, second_opinion_share=share, production_rate=0, audit_share=0)
        files.prepare_requests(project=project, report=lambda done, stage: None)
        firms = dict(project.questions.values_list("key", "consultations__filing__identifier"))
        lines = []
        for request in map(json.loads, files.request_lines(project)):
            if given := answer(firms[request["custom_id"]], request):
                body = {"choices": [{"message": {"content": json.dumps(given)}}]}
                lines.append(
                    {"custom_id": request["custom_id"], "response": {"status_code": 200, "body": body}}
                )
        if lines:
            (HOME / "answers.jsonl").write_text("".join(f"{json.dumps(line)}\n" for line in lines))
            files.read_answers(
                project=project, paths=[HOME / "answers.jsonl"], report=lambda done, stage: None
            )

    def figures() -> list[float]:
        filings = project.filings.filter(period__name="2").select_related("prediction__industry")
        found = [
            (each.prediction, truth[each.identifier])
            for each in filings.order_by("identifier")
            if each.prediction
        ]
        right = [bool(each.industry and each.industry.code == code) for each, code in found]
        acceptable = [not (each.no_business or each.unsupported) for each, _ in found]
        return [float(np.mean(right)), share_at_target(right, [each.score for each, _ in found], acceptable)]

    training, test = latest(split.training), sample(split.test, TEST_FIRMS[name])
    if name == "naics2017_summaries":
        training, test = [*map(masked, training)], [*map(masked, test)]
    truth = {row.firm_id: tree.roll_up(row.code, level) for row in test}
    for_weights = sample(training, WEIGHT_FIRMS)
    load([row for row in training if row not in for_weights], "1", coded=True)
    train(project=project)
    load(for_weights, "1", coded=False)
    ask(100)
    load(for_weights, "1", coded=True)
    train(project=project)
    load(test, "2", coded=False)
    run_job_here("classify", project_id=project.pk)
    cells = figures()
    for share in (40, 100):
        ask(share)
        cells += figures()
    weights = ", ".join(f"{each:.2f}" for each in track_record(project).weights)
    print_row([f"`{name}`", len(test), *cells[::2], *cells[1::2], weights])


def kept_answers(name: str) -> dict[str, Answer]:
    with (KEPT / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return {row.pop("firm_id"): row for row in csv.DictReader(file)}


def measure(name: str, requests: Path | None, answers: Path | None) -> None:
    if requests:
        with (requests / f"{name}.jsonl").open("w", encoding="utf-8") as file:
            written: set[str] = set()

            def write(firm: str, request: dict[str, Any]) -> None:
                if request["custom_id"] not in written:
                    written.add(request["custom_id"])
                    file.write(json.dumps(request, ensure_ascii=False) + "\n")

            run(name, split_of(name), write)
    elif answers:
        lines = map(json.loads, (answers / f"{name}.answers.jsonl").read_text(encoding="utf-8").splitlines())
        by_id = {
            each["custom_id"]: each["response"]["body"]["choices"][0]["message"]["content"] for each in lines
        }
        by_firm: dict[str, Answer] = {}

        def read(firm: str, request: dict[str, Any]) -> Answer:
            return by_firm.setdefault(firm, json.loads(by_id[request["custom_id"]]))

        run(name, split_of(name), read)
        with (KEPT / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            rows = sorted((firm, each["code"], each["probability"]) for firm, each in by_firm.items())
            csv.writer(file, lineterminator="\n").writerows([("firm_id", "code", "probability"), *rows])
    else:
        kept = kept_answers(name)
        run(name, split_of(name), lambda firm, request: kept.get(firm))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sets", nargs="*", metavar="SET", help=f"any of {', '.join(TEST_FIRMS)}; all by default"
    )
    parser.add_argument("--requests", type=Path, metavar="FOLDER")
    parser.add_argument("--answers", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    shares = ("none", "40%", "all")
    print_header(
        "set",
        "test firms",
        *(f"accuracy: {each}" for each in shares),
        *(f"accepted at 90%: {each}" for each in shares),
        "weights",
    )
    for name in options.sets or TEST_FIRMS:
        measure(name, options.requests, options.answers)


if __name__ == "__main__":
    main()
