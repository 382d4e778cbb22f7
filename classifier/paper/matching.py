"""The base of the paper's model and most baselines: a firm's Doc2Vec vector is matched with industry vectors."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from classifier.base import HeldOut, IndustryClassifier, Progress
from classifier.cases import Cases
from classifier.paper.assignment import flat_log_proba, to_the_leaves
from classifier.paper.network import Network, transformation_layer
from classifier.paper.representation import IndustryEmbedding
from classifier.paper.training import CaseTensors, train_epochs
from classifier.storage import Arrays, nest, unnest
from classifier.text.doc2vec import Doc2VecEncoder, fit_doc2vec


@dataclass(eq=False, repr=False, kw_only=True)
class MatchingClassifier(IndustryClassifier):
    """A subclass gives the industries' vectors, and may change the firms' layers and the assignment.

    The number of epochs is found by early stopping on held-out firms; the network is then trained
    again, for that many, on every firm. Levels below the focal one are not trained, so an industry's
    probability is shared evenly among its children there.
    """

    _grid = {"learning_rate": (0.001, 0.0003, 0.003)}
    _assign = staticmethod(flat_log_proba)
    _reads_definitions = True

    dimension: int = 400
    dropout: float = 0.5
    learning_rate: float = 0.001
    batch_size: int = 500
    max_epochs: int = 100
    patience: int = 10
    doc2vec_epochs: int = 20

    @abstractmethod
    def _industries(self, periods: int) -> IndustryEmbedding:
        """Build the untrained industry vectors. ``_definitions`` has the (industries, d) embedded definitions."""

    def _firms(self) -> nn.Module:
        return transformation_layer(self.dimension, self.dropout)

    def _fit(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        examples = self._embed(cases, progress)
        with torch.random.fork_rng(devices=[]):
            self.epochs_, held_out = self._validate_once(
                cases, lambda: self._stop_early(cases, examples, progress)
            )
            for epoch, network in self._train(cases, examples, self.epochs_):
                progress(0.75 + 0.25 * epoch / self.epochs_, "Training on all firms")
                self.firms_ = network.firms
        with torch.no_grad():
            # Period T's vectors score period T+1 (algorithm 2).
            self.industry_vectors_ = network.industries(self.level).detach().numpy()
            self.attention_ = network.industries.attention(self.level).numpy()
        network.zero_grad()
        self.firms_.double()
        return held_out

    def _validate(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        examples = self._embed(cases, progress)
        with torch.random.fork_rng(devices=[]):
            return self._validate_once(cases, lambda: self._stop_early(cases, examples, progress))[1]

    def _embed(self, cases: Cases, progress: Progress) -> CaseTensors:
        self._require_cases(cases)
        settings = self.dimension, self.doc2vec_epochs, self.seed
        if self._reads_definitions:
            texts = ["\n".join([each.title, each.definition, *each.examples]) for each in self.tree]
            _, vectors = fit_doc2vec(
                texts, *settings, lambda done: progress(0.05 * done, "Embedding definitions")
            )
            self._definitions = torch.from_numpy(vectors)
        self.encoder_, documents = fit_doc2vec(
            cases.texts, *settings, lambda done: progress(0.05 + 0.3 * done, "Embedding firms")
        )
        targets = cases.targets(self.tree, self.level)
        return CaseTensors(*map(torch.from_numpy, (documents, cases.periods, targets)))

    def _stop_early(
        self, cases: Cases, examples: CaseTensors, progress: Progress
    ) -> tuple[int, list[HeldOut]]:
        """The epoch that was most accurate on the held-out firms, and its predictions for them."""
        training_rows, held_rows = cases.validation_split()
        if not len(held_rows):
            return self.max_epochs, []
        held = examples.take(torch.from_numpy(held_rows))
        training = examples.take(torch.from_numpy(training_rows))
        last_period = training.periods.max().expand_as(held.periods)
        frontier = self.tree.frontier(self.level)
        best_epoch, best_quality, held_out = 0, (-1, 0.0), []
        for epoch, network in self._train(cases, training, self.max_epochs):
            with torch.no_grad():
                log_proba = network(held.documents, last_period, self.level)
            scores, columns = log_proba[:, frontier].max(1)
            nodes = frontier[columns.numpy()]
            hits = (self.tree.paths[nodes] == held.targets.numpy()[:, None]).any(1)
            quality = (int(hits.sum()), float(log_proba.gather(1, held.targets[:, None]).sum()))
            if quality > best_quality:
                best_epoch, best_quality = epoch, quality
                codes = [self.tree.codes[node] for node in nodes]
                held_out = list(map(HeldOut, cases.firm_ids[held_rows], codes, scores.exp().tolist()))
            progress(0.35 + 0.4 * epoch / self.max_epochs, "Finding when to stop")
            if epoch - best_epoch >= self.patience:
                break
        return best_epoch, held_out

    def _train(self, cases: Cases, examples: CaseTensors, epochs: int) -> Iterator[tuple[int, Network]]:
        torch.manual_seed(self.seed)
        network = Network(self.tree, self._firms(), self._industries(len(cases.period_names)), self._assign)
        for epoch in train_epochs(
            network,
            examples,
            level=self.level,
            epochs=epochs,
            batch_size=self.batch_size,
            learning_rate=self.learning_rate,
        ):
            yield epoch, network

    @torch.no_grad()
    def _log_proba(self, texts: list[str]) -> NDArray[np.float64]:
        # Use double precision, because single-precision results vary with the batch size.
        firms: Tensor = self.firms_(torch.from_numpy(self.encoder_.transform(texts)).double())
        scores = firms @ torch.from_numpy(self.industry_vectors_[:, -1]).double().T
        return to_the_leaves(self._assign(scores, self.tree), self.tree).numpy()

    def _knows_words(self, text: str) -> bool:
        return self.encoder_.knows_words(text)

    def _state(self) -> tuple[dict[str, Any], Arrays]:
        encoder, encoder_arrays = self.encoder_.state()
        firms = {name: weights.float().numpy() for name, weights in self.firms_.state_dict().items()}
        arrays = nest("encoder", encoder_arrays) | nest("firms", firms)
        arrays |= {"industries": self.industry_vectors_, "attention": self.attention_}
        return {"encoder": encoder, "epochs": self.epochs_}, arrays

    def _restore(self, state: dict[str, Any], arrays: Arrays) -> None:
        encoder = Doc2VecEncoder(self.dimension, self.doc2vec_epochs, self.seed)
        self.encoder_ = encoder.restore(state["encoder"], unnest("encoder", arrays))
        self.firms_ = self._firms().double().eval()
        self.firms_.load_state_dict(
            {name: torch.tensor(each) for name, each in unnest("firms", arrays).items()}
        )
        self.industry_vectors_, self.attention_ = arrays["industries"], arrays["attention"]
        self.epochs_ = state["epochs"]
