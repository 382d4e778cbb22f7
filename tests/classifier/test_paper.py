"""The network against the paper's worked examples and a loop-by-loop reading of its equations."""

import math

import numpy as np
import pytest
import torch

from classifier import ClassifierError, Industry, IndustryTree, PaperDeepIA
from classifier.cases import Cases
from classifier.paper.assignment import path_log_proba, sibling_log_softmax
from classifier.paper.network import Network
from tests.toy import FIGURE_1, TREE, firms


def network_for(tree, dimension=6, periods=3, heads=1):
    torch.manual_seed(1)
    definitions = torch.randn(len(tree), dimension, dtype=torch.float64)
    model = PaperDeepIA(tree, tree.depth, dimension=dimension, heads=heads)
    model._definitions = definitions
    network = Network(tree, model._firms(), model._industries(periods), model._assign).double().eval()
    for parameter in network.parameters():
        # Large enough for attention to be far from uniform, or a wrong key or query would go unseen.
        torch.nn.init.normal_(parameter, std=0.45)
    return network


def test_the_assignment_sets_of_the_two_period_example():
    codes = ["21", "23", "25", "22", "21", "25", "25", "24"]
    cases = Cases.build(FIGURE_1, [""] * 8, codes, list("BCDEBCDF"), [1, 1, 1, 1, 2, 2, 2, 2])

    def sets(period):
        its = cases.take(np.flatnonzero(cases.periods == cases.period_names.index(period)))
        under = (its.targets(FIGURE_1, level) == node for node, level in enumerate(FIGURE_1.levels))
        return ["".join(sorted(its.firm_ids[rows])) for rows in under]

    assert sets("1") == ["BE", "CD", "B", "E", "C", "", "D"]
    assert sets("2") == ["B", "CDF", "B", "", "", "F", "CD"]


def test_the_probabilities_of_the_worked_example():
    scores = torch.tensor([[4, 6, 2.5, 2.5, 1, 1, 8]]).log()
    conditional = sibling_log_softmax(scores, FIGURE_1).exp()[0]
    assert conditional.tolist() == pytest.approx([0.4, 0.6, 0.5, 0.5, 0.1, 0.1, 0.8])
    assert path_log_proba(scores, FIGURE_1).exp()[0, FIGURE_1.position("25")].item() == pytest.approx(0.48)


def test_scores_beyond_the_range_of_exp_stay_finite():
    log_proba = path_log_proba(torch.tensor([[4e3, -6e3, 2e3, 0, -1e3, 1e3, 8e3]]), FIGURE_1)
    assert log_proba.isfinite().all()
    assert log_proba[0, 2:].exp().sum().item() == pytest.approx(1)


@pytest.mark.parametrize(("d", "h", "periods"), [(400, 1, 4), (400, 2, 1), (10, 7, 3)])
@pytest.mark.parametrize(("tree", "leaves"), [(FIGURE_1, 5), (TREE, 8)])
def test_the_parameter_count(tree, leaves, d, h, periods):
    count = sum(each.numel() for each in network_for(tree, d, periods, h).parameters())
    assert count == (8 * h + 6) * d**2 + (leaves * periods + 5) * d


def mha(block, query, pieces):
    heads = []
    for w_q, w_k, w_v in zip(block.query, block.key, block.value, strict=True):
        match = [torch.exp((w_q @ query) @ (w_k @ piece) / math.sqrt(len(query))) for piece in pieces]
        heads.append(sum(m / sum(match) * (w_v @ piece) for m, piece in zip(match, pieces, strict=True)))
    return torch.relu(block.post.weight @ (query + block.output.weight @ torch.cat(heads)) + block.post.bias)


def loop_probability(network, document, period, code):
    tree, knowledge = network.tree, network.industries
    leaves = [each for each in tree.codes if not tree.children(each)]

    def assigned(code, t):
        if code in leaves:
            return knowledge.leaves[leaves.index(code), t]
        z = [assigned(child, t) for child in tree.children(code)]
        return mha(knowledge.spatial, sum(z) / len(z), z)

    def defined(code):
        own = knowledge.definitions[tree.position(code)]
        if code in leaves:
            return own
        y = [own] + [defined(child) for child in tree.children(code)]
        return mha(knowledge.spatial, sum(y) / len(y), y)

    def log_compatibility(code):
        m = [defined(code)] + [assigned(code, t) for t in range(period + 1)]
        return mha(knowledge.temporal, assigned(code, period), m) @ firm

    hidden, _, _, output = network.firms
    firm = output.weight @ torch.relu(hidden.weight @ document + hidden.bias) + output.bias
    probability = 1
    for step in [*tree.ancestors(code), code]:
        siblings = tree.children(tree[step].parent)
        probability *= log_compatibility(step).exp() / sum(log_compatibility(s).exp() for s in siblings)
    return probability


@pytest.mark.parametrize("heads", [1, 3])
@pytest.mark.parametrize("tree", [FIGURE_1, TREE], ids=["even", "uneven"])
def test_the_network_equals_the_equations_written_as_loops(tree, heads):
    network = network_for(tree, heads=heads)
    documents, periods = torch.randn(3, 6, dtype=torch.float64), [2, 0, 1]
    vectorised = network(documents, torch.tensor(periods), tree.depth)
    pairs = zip(documents, periods, strict=True)
    loops = torch.stack(
        [loop_probability(network, *pair, code) for pair in pairs for code in tree.codes]
    ).log()
    torch.testing.assert_close(vectorised.flatten(), loops)
    parameters = list(network.parameters())
    gradients = [torch.autograd.grad(result.sum(), parameters) for result in (vectorised, loops)]
    torch.testing.assert_close(*gradients)
    for level in range(1, tree.depth + 1):
        assert vectorised[:, tree.frontier(level)].exp().sum(1).tolist() == pytest.approx([1, 1, 1])


def test_a_period_never_sees_a_later_one():
    knowledge = network_for(TREE).industries
    before = knowledge(3)
    with torch.no_grad():
        knowledge.leaves[:, 1] += 1
    after = knowledge(3)
    assert torch.equal(before[:, 0], after[:, 0])
    assert not torch.allclose(before[:, 2], after[:, 2])


def test_a_flat_scheme_needs_no_spatial_aggregation():
    flat = IndustryTree([Industry("a", "A"), Industry("b", "B")])
    log_proba = network_for(flat)(torch.randn(1, 6, dtype=torch.float64), torch.tensor([0]), 1)
    assert log_proba.exp().sum().item() == pytest.approx(1)


def test_the_last_periods_vectors_score_the_next():
    """Experts moved software firms to hosting in the last period, so new ones go there too."""
    _, codes, texts = map(list, zip(*firms(140), strict=True))
    moved = ["B12" if code == "B11" else code for code in codes]
    model = PaperDeepIA(
        TREE, 3, dimension=24, batch_size=32, max_epochs=40, learning_rate=0.005, doc2vec_epochs=40
    )
    software = [text for _, code, text in firms(35, prefix="new") if code == "B11"]
    for periods, expected in (([9, 10], "B12"), ([10, 9], "B11")):
        model.fit(texts * 2, codes + moved, periods=np.repeat(periods, 140))
        assert set(model.predict(software)) == {expected}


def test_training_stops_once_held_out_firms_gain_nothing():
    _, codes, texts = map(list, zip(*firms(140), strict=True))
    np.random.default_rng(0).shuffle(codes)
    stages = []
    model = PaperDeepIA(TREE, 3, dimension=16, patience=3)
    model.fit(texts, codes, progress=lambda done, stage: stages.append(stage))
    assert stages.count("Finding when to stop") == model.epochs_ + 3 < model.max_epochs


def test_the_defaults_are_the_papers():
    model = PaperDeepIA(TREE, 3)
    assert (model.dimension, model.dropout, model.learning_rate, model.batch_size) == (400, 0.5, 0.001, 500)
    layers = network_for(TREE, 400).firms
    assert (layers[0].weight.shape, layers[3].weight.shape) == ((800, 400), (400, 800))


def test_it_says_that_it_needs_coded_firms():
    with pytest.raises(ClassifierError, match="needs coded firms"):
        PaperDeepIA(TREE, 3).fit([], [])
