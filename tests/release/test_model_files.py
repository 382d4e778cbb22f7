"""The library opens a release's model files."""

import pytest

from classifier import DeepIA, PaperDeepIA, load_model


@pytest.fixture(params=[("deepia", DeepIA), ("deepia-paper", PaperDeepIA)], ids=lambda kind: kind[0])
def models(request, release, tmp_path):
    """Each model of one kind, with the scores that it gave."""
    (name, its_class), opened = request.param, []
    for version in release.expected["models"]:
        if version["model"] == name:
            (tmp_path / "model").write_bytes(release.stored_files[version["file"]])
            opened.append((load_model(tmp_path / "model"), version["scores"]))
    assert {type(model) for model, _ in opened} == {its_class}
    return opened


def test_a_model_gives_the_scores_that_it_gave(models):
    for model, released in models:
        for text, scores in released.items():
            today = dict(zip(model.classes_, model.predict_proba([text])[0], strict=True))
            # Processors round differently.
            assert {code: today[code] for code in scores} == pytest.approx(scores, rel=1e-3, abs=1e-7)


def test_a_suggestion_has_a_code_a_score_and_reasons(models):
    for model, released in models:
        text, scores = next(iter(released.items()))
        best = model.suggest(text)[0]
        assert (best.code, best.score) == (
            max(scores, key=scores.get),
            pytest.approx(max(scores.values()), 1e-3),
        )
        assert all(hasattr(best.reasons, name) for name in ("phrases", "index_entries", "similar_firms"))
