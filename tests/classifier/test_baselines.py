"""What makes each comparison method the one that its name says."""

import numpy as np
import pytest
import torch
from safetensors.torch import save_file

from classifier import ClassifierError
from classifier.baselines.deepia_lstm import LSTMIndustries
from classifier.baselines.deepia_sru import SRUIndustries, SRUPlusPlus
from classifier.baselines.ulmfit import concat_pool
from classifier.paper.assignment import flat_log_proba, path_log_proba
from classifier.registry import method_class
from classifier.text.language_model import LanguageModel, Vocabulary, slanted_triangle, train_layers
from classifier.text.pretrained import read_language_model
from tests.toy import FIGURE_1, SMALL, TREE, firms


def test_the_flat_assignment_is_one_softmax_and_ignores_the_levels_above():
    scores = torch.tensor([[50.0, 1, 1, 2, 3, 4, 10]]).log()
    expected = [3 / 20, 17 / 20, 1 / 20, 2 / 20, 3 / 20, 4 / 20, 10 / 20]
    assert flat_log_proba(scores, FIGURE_1).exp()[0].tolist() == pytest.approx(expected)


def test_only_the_two_ablations_drop_the_hierarchy():
    names = ["deepia-paper", "deepia-lstm", "deepia-sru++", "deepia-h", "deepia-hd"]
    assert [method_class(name)._assign for name in names] == [path_log_proba] * 3 + [flat_log_proba] * 2


def test_the_perceptron_has_the_papers_layers():
    with torch.device("meta"):
        layers = method_class("mlp")(TREE, 3)._firms()
    assert [each.out_features for each in layers if isinstance(each, torch.nn.Linear)] == [640, 4096, 4096]


def test_hc_follows_the_best_child_even_where_another_path_has_a_larger_product():
    scores = torch.tensor([[0.45, 0.55, 0.99, 0.01, 0.3, 0.4, 0.3]], dtype=torch.float64).log()
    assert FIGURE_1.codes[2 + path_log_proba(scores, FIGURE_1)[0, 2:].argmax()] == "21"
    assert FIGURE_1.codes[2 + method_class("hc")(FIGURE_1, 2)._assign(scores)[0, 2:].argmax()] == "24"


def test_hc_trains_an_svm_at_each_node_on_the_firms_below_it():
    targets = np.array([FIGURE_1.position(code) for code in ("21", "22", "25", "12")])
    subproblems = method_class("hc")(FIGURE_1, 2)._subproblems(targets)
    assert [(rows.tolist(), [FIGURE_1.codes[each] for each in labels]) for rows, labels in subproblems] == [
        ([0, 1, 2, 3], ["11", "11", "12", "12"]),
        ([0, 1], ["21", "22"]),
        ([2], ["25"]),
    ]


def test_label_embedding_knows_an_industry_by_its_definition_alone():
    model = method_class("le")(FIGURE_1, 2, dimension=4)
    model._definitions = torch.randn(7, 4, generator=torch.Generator().manual_seed(0))[[0, 1, 2, 3, 4, 5, 2]]
    vectors = model._industries(periods=1)(2)
    assert torch.allclose(vectors[2], vectors[6])
    assert not torch.allclose(vectors[2], vectors[5])


@pytest.mark.parametrize("recurrent", [LSTMIndustries, SRUIndustries])
def test_a_recurrent_variant_starts_from_the_definition_and_never_looks_ahead(recurrent):
    torch.manual_seed(0)
    industries = recurrent(TREE, torch.randn(len(TREE), 8).requires_grad_(), periods=3, heads=1)
    for weights in industries.parameters():
        torch.nn.init.normal_(weights, std=0.4)
    industries(3)[:, 1].sum().backward()
    assert industries.leaves.grad.abs().sum((0, 2)).bool().tolist() == [True, True, False]
    assert industries.definitions.grad.abs().sum(1).all()


@torch.no_grad()
def test_sru_equals_its_equations_written_as_a_loop():
    torch.manual_seed(0)
    layer, inputs, first = SRUPlusPlus(12), torch.randn(3, 12), torch.randn(12)
    for weights in layer.parameters():
        torch.nn.init.normal_(weights, std=0.6)
    state, expected = first, []
    for period, given in enumerate(inputs):
        queries = inputs[: period + 1] @ layer.query.weight.T
        keys, values = (queries @ each.T for each in layer.key_and_value.weight.chunk(2))
        attended = (keys @ queries[-1] / 3**0.5).softmax(0) @ values
        terms = layer.project(layer.norm(queries[-1] + layer.attention_share * attended)).view(3, 12)
        forget, reset = (terms[:2] + layer.from_state * state).sigmoid()
        state = forget * state + (1 - forget) * terms[2]
        expected.append(reset * state + (1 - reset) * given)
    torch.testing.assert_close(layer(inputs[None], first[None])[0], torch.stack(expected))


def test_concat_pooling_joins_the_last_the_largest_and_the_mean_state_and_skips_padding():
    states = torch.tensor([[[1.0], [6], [2], [99]]])
    assert concat_pool(states, torch.tensor([[True, True, True, False]])).tolist() == [[2, 6, 3]]


def test_the_learning_rate_rises_for_a_tenth_and_falls_to_a_thirty_second():
    assert [slanted_triangle(done) for done in (0, 0.1, 0.55, 1)] == pytest.approx(
        [1 / 32, 1, 16.5 / 32, 1 / 32]
    )


def moves_in_each_epoch(**options):
    layers = [[torch.nn.Parameter(torch.zeros((), dtype=torch.float64))] for _ in range(3)]
    epochs = train_layers(
        layers,
        lambda rows: -sum(each for (each,) in layers),
        count=2,
        epochs=3,
        batch_size=2,
        learning_rate=1,
        **options,
    )
    return [[each.item() for (each,) in layers] for _ in epochs]


def test_layers_unfreeze_one_in_each_epoch_from_the_last():
    moves = moves_in_each_epoch(discriminative=False, unfreeze_gradually=True)
    assert np.array(moves, dtype=bool).tolist() == [[False, False, True], [False, True, True], [True] * 3]


def test_each_earlier_layer_learns_more_slowly():
    first, second, last = moves_in_each_epoch(discriminative=True)[0]
    assert (last / second, second / first) == pytest.approx((2.6, 2.6))


def test_the_language_model_learns_which_word_comes_next():
    texts = ["wheat barley oats harvest", "apples pears orchard"] * 200
    model = method_class("ulmfit")(TREE, 3, dimension=16, hidden=16, layers=2, pretraining_epochs=6)
    vocabulary, language = model._learn_language(texts, lambda done, stage: None)
    written, backward = (vocabulary.encode([text]) for text in (texts[0], "harvest oats barley wheat"))
    assert language.eval().next_word_loss(written) < 1 < language.next_word_loss(backward)


@pytest.fixture
def pretrained(tmp_path):
    """A small AWD-LSTM, saved under fastai's names."""
    source = LanguageModel(4, [8, 12, 8]).eval()
    tensors = {"0.encoder.weight": source.embedding.weight, "1.decoder.bias": source.decoder_bias}
    for number, lstm in enumerate(source.lstms):
        tensors[f"0.rnns.{number}.weight_hh_l0_raw"] = lstm.weight_hh_l0
        for name in ("weight_ih_l0", "bias_ih_l0", "bias_hh_l0"):
            tensors[f"0.rnns.{number}.module.{name}"] = getattr(lstm, name)
    save_file(tensors, tmp_path / "weights.safetensors")
    (tmp_path / "vocabulary.txt").write_bytes(b"xxunk\r\nwheat\r\nxxbos\r\noats\r\n")
    return source


def test_given_weights_carry_over_word_by_word_and_a_new_word_gets_their_mean(pretrained, tmp_path):
    vocabulary = Vocabulary.of(["oats oats wheat films"], size=9, max_words=9)
    loaded = read_language_model(tmp_path, vocabulary).eval()
    torch.testing.assert_close(
        loaded(vocabulary.encode(["wheat oats"])), pretrained(torch.tensor([[2, 1, 3]]))
    )
    torch.testing.assert_close(
        loaded.embedding.weight[vocabulary.places["films"]], pretrained.embedding.weight.mean(0)
    )


def test_ulmfit_takes_the_sizes_of_given_weights(pretrained, tmp_path):
    _, codes, texts = zip(*firms(14), strict=True)
    model = method_class("ulmfit")(TREE, 3, **SMALL["ulmfit"], weights=str(tmp_path)).fit(texts, codes)
    assert model.network_.language.sizes == [8, 12, 8]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("vocabulary.txt", b"one\ntwo\n", "has 2 words, but weights.safetensors has 4"),
        ("vocabulary.txt", b"\xff\xfe", "in UTF-8"),
        ("weights.safetensors", b"\x80\x04 a pickle", "must hold weights.safetensors"),
        ("weights.safetensors", {"0.encoder.weight": torch.zeros(4, 2)}, "it has no 0.rnns.0"),
    ],
)
def test_weights_that_do_not_fit_are_refused_by_name(pretrained, tmp_path, name, content, message):
    save_file(content, tmp_path / name) if isinstance(content, dict) else (tmp_path / name).write_bytes(
        content
    )
    with pytest.raises(ClassifierError, match=message):
        read_language_model(tmp_path, Vocabulary.of(["oats"], 9, 9))
