"""The parts of the default model, each against a slow and plain way to the same answer."""

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from classifier import Industry, IndustryTree
from classifier.cases import Cases
from classifier.deepia.activities import everyday_index
from classifier.deepia.combiner import Choices, fit_weights
from classifier.deepia.evidence import scheme
from classifier.deepia.evidence.hierarchy import Hierarchy
from classifier.deepia.evidence.kernel_ridge import KernelRidge
from classifier.deepia.features import FeatureExtractor
from classifier.deepia.latest_cases import latest_cases
from classifier.deepia.model import SOURCES
from classifier.paper.assignment import path_log_proba
from classifier.text.reader import Reader
from tests.toy import TREE, firms

repeatable = settings(derandomize=True, deadline=None, max_examples=40, database=None)


@st.composite
def trees(draw):
    parents = [draw(st.integers(-1, number - 1)) for number in range(draw(st.integers(1, 15)))]
    return IndustryTree(Industry(str(n), "", str(up) if up >= 0 else None) for n, up in enumerate(parents))


@repeatable
@given(trees())
def test_hierarchical_assignment_is_the_papers(tree):
    scores = np.random.default_rng(0).normal(scale=20, size=(3, len(tree)))
    expected = path_log_proba(torch.from_numpy(scores), tree).numpy()
    np.testing.assert_allclose(Hierarchy(tree).log_proba(scores), expected, atol=1e-9)


@repeatable
@given(trees(), st.integers(0, 20))
def test_an_industry_takes_the_best_and_the_total_of_what_lies_below_it(tree, items):
    random = np.random.default_rng(items)
    nodes, values = np.sort(random.integers(len(tree), size=items)), random.normal(size=(2, items))
    best, total = Hierarchy(tree).best(values, nodes), Hierarchy(tree).total(values, nodes)
    for node in range(len(tree)):
        below = values[:, (tree.paths[nodes] == node).any(axis=1)]
        np.testing.assert_allclose(best[:, node], below.max(axis=1, initial=0))
        np.testing.assert_allclose(total[:, node], below.sum(axis=1), atol=1e-12)


@pytest.mark.parametrize("landmarks", [np.arange(30), np.arange(0, 30, 3)], ids=["exact", "nystrom"])
def test_leaving_a_row_out_equals_fitting_without_it(landmarks):
    random = np.random.default_rng(0)
    points, labels, penalties = (
        random.normal(size=(30, 40)) / 6,
        np.arange(30) % 3,
        random.uniform(0.3, 1, 30),
    )
    kernel = points @ points[landmarks].T
    ridge = KernelRidge().fit(lambda block: kernel[block], landmarks, labels, penalties)
    for row, answer in enumerate(ridge.predict(kernel, np.arange(30))):
        others = np.arange(30) != row
        weighted = kernel[others].T / penalties[others]
        system = kernel[landmarks] + weighted @ kernel[others]
        expected = kernel[row] @ np.linalg.solve(system, weighted @ np.eye(3)[labels[others]])
        np.testing.assert_allclose(answer, expected, atol=1e-3)


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.name)
def test_a_firms_own_code_has_no_part_in_the_evidence_about_it(source):
    ids, codes, texts = map(list, zip(*firms(28), strict=True))
    # Each code leaves this firm at the same place in the order, and so in the same fold.
    features = []
    for code in ("A21", "A22"):
        cases = Cases.build(
            TREE,
            [*texts, "hives of bees and cows"],
            [*codes, code],
            [*ids, "z"],
            names=[*texts[::-1], "Hive and Cow"],
        )
        coded, weights = latest_cases(cases)
        extractor = FeatureExtractor(TREE, [source], Reader(), everyday_index(TREE))
        data = extractor.fit(coded, weights, 0, lambda done, stage: None)
        left_out = len(extractor.hierarchy.leaves) + np.flatnonzero(coded.firm_ids == "z")
        features.append(extractor.features(extractor.leave_one_out_query(data, left_out)))
    np.testing.assert_allclose(*features, atol=2e-3)


def choices(count):
    random = np.random.default_rng(0)
    features = random.normal(size=(2, count, len(TREE)))
    hierarchy = Hierarchy(TREE)
    proba = np.exp(hierarchy.log_proba(2 * features[0] - features[1]))[:, hierarchy.leaves]
    nodes = np.array([random.choice(hierarchy.leaves, p=row) for row in proba], dtype=int)
    return Choices.along_paths(hierarchy, features, nodes, np.arange(count), random.uniform(0.5, 1, count))


def test_the_gradient_and_hessian_are_those_of_the_loss():
    loss, weights = choices(20).loss, np.array([0.3, -0.2])
    np.testing.assert_allclose(loss(weights)[1], approx_fprime(weights, lambda w: loss(w)[0]), rtol=1e-4)
    np.testing.assert_allclose(loss(weights)[2], approx_fprime(weights, lambda w: loss(w)[1]), rtol=1e-4)


def test_weights_move_from_the_prior_to_the_truth_as_firms_arrive():
    prior = np.array([0.5, 0.5])
    np.testing.assert_array_equal(fit_weights(choices(0), prior, 3, 1), [prior] * 3)
    held, free = (np.abs(fit_weights(choices(3), prior, 3, firms) - prior).max() for firms in (3, 3000))
    assert held < free / 2
    np.testing.assert_allclose(fit_weights(choices(3000), prior, 3, 3000), [[2, -1]] * 3, atol=0.25)


def test_what_an_industry_sends_elsewhere_describes_the_other_industry():
    tree = IndustryTree(
        [
            Industry(
                "11", "Farms", None, "Growing crops (except grapes). Mills are classified in Industry 22."
            ),
            Industry(
                "22", "Factories", exclusions=("Picking apples are classified in U.S. Industry 11, Farms.",)
            ),
        ]
    )
    farms, factories = scheme.profiles(tree, scheme.entries(tree))
    assert "apples" in farms and "Mills" in factories
    assert "apples" not in factories and "Mills" not in farms and "grapes" not in farms


def test_leaves_with_only_a_title_borrow_their_parents_definition():
    tree = IndustryTree([Industry("1", "Farms", None, "Growing crops."), Industry("11", "Small", "1")])
    assert "crops" in scheme.profiles(tree, scheme.entries(tree))[0]
