import pytest
from hypothesis import given
from hypothesis import strategies as st

from classifier import Industry, IndustryTree, TreeError
from classifier.cases import Cases, period_order
from tests.toy import TREE


@st.composite
def trees(draw):
    size = draw(st.integers(1, 25))
    parents = [draw(st.integers(-1, number - 1)) for number in range(size)]
    industries = [
        Industry(f"c{n}", "", None if parent < 0 else f"c{parent}") for n, parent in enumerate(parents)
    ]
    return IndustryTree(draw(st.permutations(industries)))


def test_relatives():
    assert TREE.ancestors("A12") == ["A", "A1"]
    assert TREE.children(None) == ["A", "B", "C"]
    assert TREE.descendants("B") == ["B1", "B2", "B11", "B12"]
    assert [TREE.roll_up("A12", 2), TREE.roll_up("C", 3)] == ["A1", "C"]
    assert [TREE.distance("A11", other) for other in ("A11", "A1", "A12", "A21", "C")] == [0, 1, 2, 4, 4]


@given(trees())
def test_every_leaf_rolls_up_to_exactly_the_frontier(tree):
    leaves = [code for code in tree.codes if not tree.children(code)]
    for level in range(1, tree.depth + 1):
        assert {tree.roll_up(leaf, level) for leaf in leaves} == {tree.codes[i] for i in tree.frontier(level)}


@given(trees())
def test_the_order_given_does_not_matter(tree):
    assert IndustryTree(reversed(tree.industries)) == tree
    assert list(tree.parents) == sorted(tree.parents)


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([], "at least one"),
        ([("a", None), ("a", None)], "a occurs twice"),
        ([("a", "z")], "parent z, which is not"),
        ([("r", None), ("a", "b"), ("b", "a")], "cycle of parents: a, b"),
        ([(11, None)], "must be a non-empty string"),
    ],
)
def test_what_is_not_a_tree_is_named(pairs, cause):
    with pytest.raises(TreeError, match=cause):
        IndustryTree(Industry(code, "", parent) for code, parent in pairs)


def test_periods_sort_as_people_read_them():
    names = ["2020", "2021-9", "2021-10", "Q2", "q10"]
    assert sorted(["q10", "2021-10", "Q2", "2020", "2021-9"], key=period_order) == names


@given(st.lists(st.tuples(st.integers(0, 80), st.integers(1, 3)), max_size=200))
def test_no_firm_is_on_both_sides_of_the_validation_split(pairs):
    cases = Cases.build(
        TREE, [""] * len(pairs), ["C"] * len(pairs), [f for f, _ in pairs], [p for _, p in pairs]
    )
    training, held = (list(cases.firm_ids[rows]) for rows in cases.validation_split())
    assert not set(training) & set(held)
    assert {*training, *held} == set(cases.firm_ids)
    assert len(held) == len(set(held))


def test_the_firms_new_in_the_last_period_are_held_out():
    firms = [*range(100), *range(50, 130)]
    cases = Cases.build(TREE, [""] * 180, ["C"] * 180, firms, [1] * 100 + [2] * 80)
    assert list(cases.firm_ids[cases.validation_split()[1]]) == [str(n) for n in range(100, 130)]
