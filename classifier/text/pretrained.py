"""Reading an AWD-LSTM that was pretrained elsewhere, under fastai's names for its weights."""

from pathlib import Path

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor

from classifier.errors import ClassifierError
from classifier.text.language_model import LanguageModel, Vocabulary

WEIGHTS, WORDS = "weights.safetensors", "vocabulary.txt"
LSTM_NAMES = {
    "weight_ih_l0": "module.weight_ih_l0",
    "weight_hh_l0": "weight_hh_l0_raw",
    "bias_ih_l0": "module.bias_ih_l0",
    "bias_hh_l0": "module.bias_hh_l0",
}


def read_language_model(folder: Path, vocabulary: Vocabulary) -> LanguageModel:
    """Load the folder's model for our vocabulary. A word that it never saw gets the mean embedding."""
    try:
        tensors = {name: each.float() for name, each in load_file(folder / WEIGHTS).items()}
        known = (folder / WORDS).read_text(encoding="utf-8-sig").removesuffix("\n").split("\n")
    except (OSError, SafetensorError, UnicodeError) as error:
        raise ClassifierError(f"{folder} must hold {WEIGHTS} and {WORDS}, in UTF-8: {error}") from error
    try:
        table = tensors["0.encoder.weight"]
        if len(known) != len(table):
            raise ClassifierError(
                f"{folder / WORDS} has {len(known):,} words, but {WEIGHTS} has {len(table):,}."
            )
        places = {word: place for place, word in enumerate(known)}
        rows = torch.tensor([places.get(word, len(known)) for word in vocabulary.known])
        bias = tensors.get("1.decoder.bias", torch.zeros(len(table)))
        state = {"embedding.weight": _with_mean(table)[rows], "decoder_bias": _with_mean(bias)[rows]}
        sizes = [table.shape[1]]
        for layer in range(max(1, sum(name.endswith(".weight_hh_l0_raw") for name in tensors))):
            state |= {
                f"lstms.{layer}.{ours}": tensors[f"0.rnns.{layer}.{theirs}"]
                for ours, theirs in LSTM_NAMES.items()
            }
            sizes.append(state[f"lstms.{layer}.weight_hh_l0"].shape[1])
        model = LanguageModel(len(rows), [*sizes[:-1], sizes[0]])
        model.load_state_dict(state)
    except KeyError as error:
        raise ClassifierError(f"{folder / WEIGHTS} is not an AWD-LSTM: it has no {error.args[0]}.") from error
    except (RuntimeError, IndexError) as error:
        raise ClassifierError(
            f"{folder / WEIGHTS} is not an AWD-LSTM: its shapes do not fit together."
        ) from error
    return model


def _with_mean(rows: Tensor) -> Tensor:
    return torch.cat([rows, rows.mean(0, keepdim=True)])
