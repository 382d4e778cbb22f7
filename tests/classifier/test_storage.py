import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from safetensors.numpy import save_file

from classifier import ModelFileError, load_model
from classifier.storage import FORMAT, FORMAT_VERSION, read_model, write_model


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    path = tmp_path / "model"
    write_model(path, {"n": 1}, {"a": np.arange(6).reshape(2, 3).T})

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        write_model(path, {"n": 2}, {})
    document, arrays = read_model(path)
    assert (document, arrays["a"].tolist()) == ({"n": 1}, [[0, 3], [1, 4], [2, 5]])
    assert list(tmp_path.iterdir()) == [path]


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    save_file(
        {"a": np.zeros(1)}, tmp_path / "model", {"format": FORMAT, "format_version": str(FORMAT_VERSION + 1)}
    )
    with pytest.raises(ModelFileError, match="Upgrade"):
        load_model(tmp_path / "model")


def test_other_files_are_refused(tmp_path):
    write_model(tmp_path / "whole", {}, {"a": np.zeros(100)})
    save_file({"a": np.zeros(1)}, tmp_path / "foreign")
    (tmp_path / "cut").write_bytes((tmp_path / "whole").read_bytes()[:-50])
    (tmp_path / "pickle").write_bytes(pickle.dumps({}))
    for name in ("foreign", "cut", "pickle"):
        with pytest.raises(ModelFileError, match="not a DeepIA model file"):
            load_model(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "scores"),
    [("deepia", {"A11": 0.9997, "A12": 0.0001104}), ("deepia-paper", {"B11": 0.2243, "B12": 0.1444})],
)
def test_a_file_of_format_1_still_gives_the_scores_that_it_gave(name, scores):
    """The files were written by the first release, from 14 toy firms. Never write them again."""
    model = load_model(Path(__file__).with_name("format_1") / f"{name}.safetensors")
    assert dict(model.top_k(["wheat and barley fields"], 2)[0]) == pytest.approx(scores, rel=0.01)
