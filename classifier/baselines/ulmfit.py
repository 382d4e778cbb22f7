"""``ulmfit``: Howard and Ruder's fine-tuned language model (arXiv 1801.06146; the paper's ULMFiT-IA)."""

import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from classifier.base import HeldOut, IndustryClassifier, Progress
from classifier.cases import Cases
from classifier.paper.assignment import flat_log_proba, to_the_leaves
from classifier.sharing import shared
from classifier.storage import Arrays
from classifier.text.language_model import PAD, START, LanguageModel, Vocabulary, train_layers
from classifier.text.pretrained import read_language_model
from classifier.tree import IndustryTree

BATCH = 32
HEAD = 256
BATCH_NORM_TEXTS = 1024


def concat_pool(states: Tensor, is_word: Tensor) -> Tensor:
    """Pool (texts, words, d) states to (texts, 3d): the last, the maximum and the mean, ignoring padding."""
    lengths, hidden = is_word.sum(1), ~is_word.unsqueeze(2)
    last = states[torch.arange(len(states)), lengths - 1]
    mean = states.masked_fill(hidden, 0).sum(1) / lengths.unsqueeze(1)
    return torch.cat([last, states.masked_fill(hidden, -torch.inf).amax(1), mean], dim=1)


class PooledClassifier(nn.Module):
    """A language model with two linear blocks on its pooled states."""

    def __init__(self, language: LanguageModel, tree: IndustryTree, level: int) -> None:
        super().__init__()
        self.language, self.tree = language, tree
        pooled = 3 * language.sizes[-1]
        self.head = nn.Sequential(
            *(nn.BatchNorm1d(pooled), nn.Dropout(0.2), nn.Linear(pooled, HEAD), nn.ReLU()),
            *(nn.BatchNorm1d(HEAD), nn.Dropout(0.3), nn.Linear(HEAD, tree.span(level).stop)),
        )

    def forward(self, tokens: Tensor) -> Tensor:
        return flat_log_proba(self.head(concat_pool(self.language(tokens), tokens != PAD)), self.tree)

    @torch.no_grad()
    def fix_batch_norm(self, tokens: Tensor) -> None:
        """Set batch normalisation's statistics from these texts. On a small set, its running averages lag."""
        self.eval()
        values = torch.cat([concat_pool(self.language(each), each != PAD) for each in tokens.split(BATCH)])
        for layer in self.head:
            if isinstance(layer, nn.BatchNorm1d):
                layer.running_var, layer.running_mean = torch.var_mean(values, 0)
            values = layer(values)


@dataclass(eq=False, repr=False, kw_only=True)
class ULMFiT(IndustryClassifier):
    """Pretrains a language model, fine-tunes it on the firms' texts, then as a classifier, layer by layer.

    It reads the first ``max_words`` words of each firm's latest text.

    Args:
        weights: the folder of a pretrained model, which sets the sizes. Without one, a model with ``layers``
            LSTMs is pretrained on the firms' texts, for ``pretraining_epochs``.
    """

    name = "ulmfit"
    _grid = {"learning_rate": (0.02, 0.01, 0.04)}

    weights: str | None = None
    dimension: int = 192
    hidden: int = 256
    layers: int = 1
    vocabulary: int = 8000
    max_words: int = 80
    pretraining_epochs: int = 4
    epochs: int = 12
    learning_rate: float = 0.02

    def _fit(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        held_out = self._validate(cases, lambda done, stage: progress(0.7 * done, stage))
        self.network_ = self._train(
            cases, lambda done, _: progress(0.7 + 0.3 * done, "Training on all firms")
        )
        del self._language
        return held_out

    def _validate(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        self._require_cases(cases)
        texts = cases.take(cases.latest_rows()).texts
        settings = self.get_params(deep=False) | {"epochs": None, "learning_rate": None}
        self.vocabulary_, self._language = shared(
            (LanguageModel, *settings.items(), *texts),
            lambda: self._learn_language(texts, lambda done, stage: progress(0.5 * done, stage)),
        )
        return self._validate_once(
            cases, lambda: self._hold_out(cases, lambda done, stage: progress(0.5 + 0.5 * done, stage))
        )

    @torch.random.fork_rng(devices=[])
    def _learn_language(self, texts: list[str], progress: Progress) -> tuple[Vocabulary, LanguageModel]:
        torch.manual_seed(self.seed)
        vocabulary = Vocabulary.of(texts, self.vocabulary, self.max_words)
        tokens, stages = vocabulary.encode(texts), [(1, 0.004, True)]
        if self.weights:
            language = read_language_model(Path(self.weights), vocabulary)
        else:
            sizes = [self.dimension, *[self.hidden] * (self.layers - 1), self.dimension]
            language = LanguageModel(len(vocabulary.known), sizes)
            stages.insert(0, (self.pretraining_epochs, 0.015, False))
        done = 0
        for epochs, learning_rate, discriminative in stages:
            for _ in train_layers(
                language.layers(),
                lambda rows: language.next_word_loss(tokens[rows]),
                count=len(tokens),
                epochs=epochs,
                batch_size=BATCH,
                learning_rate=learning_rate,
                discriminative=discriminative,
            ):
                done += 1
                progress(done / sum(stage[0] for stage in stages), "Learning the language")
        return vocabulary, language

    def _hold_out(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        training, held = map(cases.take, cases.validation_split())
        if not len(held):
            return []
        network, frontier = self._train(training, progress), self.tree.frontier(self.level)
        scores, columns = self._run_network(network, held.texts)[:, frontier].max(1)
        codes = [self.tree.codes[node] for node in frontier[columns.numpy()]]
        return list(map(HeldOut, held.firm_ids, codes, scores.exp().tolist()))

    @torch.random.fork_rng(devices=[])
    def _train(self, cases: Cases, progress: Progress) -> PooledClassifier:
        torch.manual_seed(self.seed)
        latest = cases.latest_rows()
        cases = cases.take(np.resize(latest, max(len(latest), 2)))
        tokens = self.vocabulary_.encode(cases.texts)
        targets = torch.from_numpy(cases.targets(self.tree, self.level))
        network = PooledClassifier(copy.deepcopy(self._language), self.tree, self.level)
        for epoch in train_layers(
            [*network.language.layers(), list(network.head.parameters())],
            lambda rows: nn.functional.nll_loss(network(tokens[rows]), targets[rows]),
            count=len(tokens),
            epochs=self.epochs,
            batch_size=BATCH,
            learning_rate=self.learning_rate,
            discriminative=True,
            unfreeze_gradually=True,
        ):
            progress(epoch / self.epochs, "Validating")
        network.fix_batch_norm(tokens[torch.randperm(len(tokens))[:BATCH_NORM_TEXTS]])
        # Use double precision, because single-precision results vary with the batch size.
        return network.double()

    @torch.no_grad()
    def _run_network(self, network: PooledClassifier, texts: list[str]) -> Tensor:
        return torch.cat([network(tokens) for tokens in self.vocabulary_.encode(texts).split(BATCH)])

    def _log_proba(self, texts: list[str]) -> NDArray[np.float64]:
        return to_the_leaves(self._run_network(self.network_, texts), self.tree).numpy()

    def _knows_words(self, text: str) -> bool:
        return bool((self.vocabulary_.encode([text]) > START).any())

    def _state(self) -> tuple[dict[str, Any], Arrays]:
        state = {"words": self.vocabulary_.known, "sizes": self.network_.language.sizes}
        return state, {name: each.float().numpy() for name, each in self.network_.state_dict().items()}

    def _restore(self, state: dict[str, Any], arrays: Arrays) -> None:
        self.vocabulary_ = Vocabulary(state["words"], self.max_words)
        language = LanguageModel(len(state["words"]), state["sizes"])
        self.network_ = PooledClassifier(language, self.tree, self.level).double().eval()
        self.network_.load_state_dict({name: torch.tensor(each) for name, each in arrays.items()})
