"""An AWD-LSTM language model (Merity, Keskar and Socher), with the training schedule of ULMFiT."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, dropout, embedding, linear

from classifier.text.words import words

SPECIAL = ("xxpad", "xxunk", "xxbos")
PAD, UNKNOWN, START = range(3)
# The model reads every word but predicts only the commonest. Predicting all would triple the time on a CPU.
PREDICTED = 2500
# Howard and Ruder's values (arXiv 1801.06146, section 3.2).
RATE_STEP, WARM_SHARE, RATE_RATIO = 2.6, 0.1, 32


class Vocabulary:
    def __init__(self, known: Sequence[str], max_words: int) -> None:
        self.known, self.max_words = list(known), max_words
        self.places = {word: place for place, word in enumerate(self.known)}

    @classmethod
    def of(cls, texts: Sequence[str], size: int, max_words: int) -> "Vocabulary":
        counts = Counter(word for text in texts for word in words(text)[:max_words] if word not in SPECIAL)
        return cls([*SPECIAL, *(word for word, _ in counts.most_common(size))], max_words)

    def encode(self, texts: Sequence[str]) -> Tensor:
        """(texts, longest): a start mark, then the first words of each text, then padding."""
        rows = [[START, *(self._place(word) for word in words(text)[: self.max_words])] for text in texts]
        return nn.utils.rnn.pad_sequence([torch.tensor(row) for row in rows], batch_first=True)

    def _place(self, word: str) -> int:
        return UNKNOWN if word in SPECIAL else self.places.get(word, UNKNOWN)


class LanguageModel(nn.Module):
    """``sizes`` has the width of the embedding, then of each LSTM's output. The decoder is tied to the embedding."""

    def __init__(self, vocabulary: int, sizes: Sequence[int]) -> None:
        super().__init__()
        self.sizes = list(sizes)
        self.embedding = nn.Embedding(vocabulary, sizes[0])
        nn.init.uniform_(self.embedding.weight, -0.1, 0.1)
        self.lstms = nn.ModuleList(nn.LSTM(*pair, batch_first=True) for pair in pairwise(sizes))
        self.decoder_bias = nn.Parameter(torch.zeros(vocabulary))

    def forward(self, tokens: Tensor) -> Tensor:
        """(texts, words) to (texts, words, sizes[-1]). Padding comes last, so it changes no word's state."""
        table = self.embedding.weight
        states = embedding(tokens, table * self._dropout_mask(table, (len(table), 1), 0.05))
        for lstm in self.lstms:
            # One mask for all of a text's words, and one for the recurrent weights.
            states = states * self._dropout_mask(states, (len(states), 1, states.shape[2]), 0.2)
            recurrent = dropout(lstm.get_parameter("weight_hh_l0"), 0.2, self.training)
            states, _ = torch.func.functional_call(lstm, {"weight_hh_l0": recurrent}, (states,))
        return states

    def next_word_loss(self, tokens: Tensor) -> Tensor:
        is_word, following = tokens[:, 1:] != PAD, tokens[:, 1:]
        states, targets = self(tokens)[:, :-1][is_word], following[is_word]
        logits = linear(states, self.embedding.weight[:PREDICTED], self.decoder_bias[:PREDICTED])
        targets = targets.masked_fill(targets >= PREDICTED, UNKNOWN)
        return cross_entropy(logits, targets, reduction="sum") / is_word.sum().clamp(min=1)

    def layers(self) -> list[list[nn.Parameter]]:
        """The parameters of each layer, from the first layer to the last."""
        return [
            [*self.embedding.parameters(), self.decoder_bias],
            *(list(each.parameters()) for each in self.lstms),
        ]

    def _dropout_mask(self, like: Tensor, shape: tuple[int, ...], dropped: float) -> Tensor:
        return dropout(like.new_ones(shape), dropped, self.training)


def slanted_triangle(done: float) -> float:
    """The share of the peak learning rate once a share of the steps is done: a short rise and a long fall."""
    height = done / WARM_SHARE if done < WARM_SHARE else (1 - done) / (1 - WARM_SHARE)
    return (1 + height * (RATE_RATIO - 1)) / RATE_RATIO


def train_layers(
    layers: list[list[nn.Parameter]],
    loss: Callable[[Tensor], Tensor],
    *,
    count: int,
    epochs: int,
    batch_size: int,
    learning_rate: float,
    discriminative: bool,
    unfreeze_gradually: bool = False,
) -> Iterator[int]:
    """Minimise the loss of batches of ``count`` row numbers, pausing after each epoch to yield its number.

    Discriminative rates fall from the last layer to the first. Gradual unfreezing trains the last layer in
    the first epoch, and one more in each epoch after it.
    """
    groups = [
        {"params": layer, "lr": learning_rate / RATE_STEP ** (depth * discriminative)}
        for depth, layer in enumerate(reversed(layers))
    ]
    optimiser = torch.optim.AdamW(groups, betas=(0.8, 0.99), fused=True)
    # Batches of even size, since batch normalisation cannot learn from a lone row.
    batches = max(count // batch_size, 1)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: slanted_triangle(step / (epochs * batches))
    )
    for epoch in range(1, epochs + 1):
        for depth, layer in enumerate(reversed(layers)):
            for weights in layer:
                weights.requires_grad_(depth < epoch or not unfreeze_gradually)
        for rows in torch.randperm(count).tensor_split(batches):
            loss(rows).backward()
            nn.utils.clip_grad_norm_([weights for layer in layers for weights in layer], 1.0)
            optimiser.step()
            optimiser.zero_grad()
            schedule.step()
        yield epoch
