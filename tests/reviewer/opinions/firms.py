"""Firms that the model is unsure of, since their texts mix two industries."""

import random

from tests import toy
from tests.building import classify, import_rows
from tests.llm_mock import firm_name, says


def mixed_rows(count, prefix, period="2021"):
    chance, rows = random.Random(prefix), []
    for number in range(count):
        codes = chance.sample(list(toy.VOCABULARY), 2)
        words = [word for code in codes for word in chance.sample(toy.VOCABULARY[code].split(), 3)]
        rows.append(
            (
                f"{prefix}{number:04}",
                f"{prefix}{number:04}",
                period,
                " ".join(chance.sample(words, 6)),
                codes[0],
            )
        )
    return rows


def knowing(*tables):
    truth = {row[1]: row[4] for rows in tables for row in rows}
    return lambda body: says(truth[firm_name(body)])


def arrive(project, rows):
    """Import without the codes, and classify. Return the job's summary."""
    import_rows(project, [(*row[:4], "") for row in rows])
    return classify(project).result


def accuracy(project, rows):
    suggested = dict(project.filings.values_list("identifier", "prediction__industry__code"))
    return sum(suggested[row[0]] == row[4] for row in rows) / len(rows)
