"""What a release answered, for later code to answer too."""

import json

from tests.release.database import select

TEXTS = ["wheat and barley fields", "apples milk servers", "a regional company offers films and loans"]
NOT_PINNED = {
    # Wording.
    *("comparison", "explanation", "unfinished", "what", "who"),
    # Worked out anew on each reading, by rules that a release may correct.
    *("audited", "may_auto_accept", "may_decide", "next", "rate_reached", "validated"),
}
SCORE_TEXTS = """
import json
from classifier import load_model
model = load_model({path!r})
print(json.dumps({{text: dict(model.top_k([text], 3)[0]) for text in {texts!r}}}))
"""


def model_scores(deepia):
    """Each model file's project, version and kind, and its three best codes for each text."""
    versions = select(
        deepia,
        """SELECT name AS project, number, model, file FROM scoring_modelversion AS version
           JOIN firms_project AS project ON project.id = project_id ORDER BY version.id""",
    )
    for version in versions:
        program = SCORE_TEXTS.format(path=f"home/files/{version['file']}", texts=TEXTS)
        version["scores"] = json.loads(deepia.run("shell", "--no-imports", "--command", program))
    return versions


def api_answers(clients, firms):
    """By account and path. The waiting jobs add to these answers, but change nothing in them."""
    of_both = ["", "policy/", "members/", "periods/", "periods/2020/", "periods/2021/", "models/"]
    paths = {
        "administrator": ["me/", "projects/", "schemes/toy/industries/", "schemes/toy/industries/A21/"],
        "supervisor": [
            "me/",
            *(f"projects/{project}/{path}" for project in ("fixed", "target") for path in of_both),
            *(f"projects/{project}/batches/" for project in ("fixed", "target")),
            *(f"projects/fixed/firms/{firm}/" for firm in firms),
            "projects/fixed/periods/2022/",
            "projects/fixed/decisions/",
            "projects/target/firms/?status=auto_accepted&limit=5",
        ],
        "first-coder": ["me/", "projects/", "projects/fixed/decisions/"],
        "second-coder": ["me/", "projects/", "projects/fixed/decisions/"],
    }
    return {name: {path: _facts(clients[name].get(path)) for path in paths[name]} for name in paths}


def _facts(answer):
    if isinstance(answer, dict):
        return {name: _facts(value) for name, value in answer.items() if name not in NOT_PINNED}
    return [_facts(each) for each in answer] if isinstance(answer, list) else answer
