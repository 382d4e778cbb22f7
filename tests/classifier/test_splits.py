import pytest
from hypothesis import given
from hypothesis import strategies as st

from classifier import ClassifierError
from classifier.evaluation.splits import CodedFirm, plan
from tests.toy import TREE


def records(**periods_by_firm):
    return [
        CodedFirm(firm, str(period), "A11", f"wheat of {firm} in {period}")
        for firm, periods in periods_by_firm.items()
        for period in periods
    ]


def sides(split):
    return [[f"{each.firm_id}{each.period}" for each in side] for side in split]


PANEL = records(a=[9, 10, 11], b=[10, 11], c=[11], d=[9, 11])


def test_the_firms_new_in_the_last_period_are_tested():
    (split,) = plan(TREE, 3, PANEL).splits
    assert sides(split) == [["a10", "a9", "b10", "d9"], ["c11"]]


def test_an_earlier_period_can_end_the_training_and_later_ones_are_not_used():
    (split,) = plan(TREE, 3, PANEL, train_until="9").splits
    assert sides(split) == [["a9", "d9"], ["b10"]]


def test_a_period_with_too_few_new_firms_is_passed_over_and_named():
    protocol = plan(TREE, 3, records(a=[1, 2, 3, 4], b=[2, 3], c=[2], d=[3]), min_new_firms=2)
    assert sides(protocol.splits[0]) == [["a1"], ["b2", "c2"]]
    assert protocol.notes[0] == "Periods with too few new coded firms to test on: 3, 4."


def test_where_no_firm_is_ever_new_folds_stand_in():
    assert len(plan(TREE, 3, records(**{firm: [1, 2] for firm in "abcde"})).splits) == 5


panels = st.dictionaries(
    st.text("abc1", min_size=1, max_size=3), st.sets(st.integers(1, 3), min_size=1), min_size=5
).map(lambda firms: records(**firms))


@given(panels, st.integers(2, 5))
def test_folds_test_each_firm_once_and_never_train_on_it(panel, folds):
    protocol = plan(TREE, 3, panel, folds=folds)
    assert [each.firm_id for each in protocol.test] == sorted({each.firm_id for each in panel})
    for training, test in protocol.splits:
        tested = {each.firm_id for each in test}
        assert sorted(training) == sorted(each for each in panel if each.firm_id not in tested)
    assert plan(TREE, 3, panel[::-1], folds=folds) == protocol


def test_one_period_gets_five_folds():
    assert len(plan(TREE, 3, records(**{firm: [1] for firm in "abcdefg"})).splits) == 5


def test_what_cannot_be_judged_is_left_out_and_counted():
    odd = [
        CodedFirm("e", "11", "A", "oats"),
        CodedFirm("f", "11", "C", "N/A"),
        CodedFirm("g", "11", "C", PANEL[0].text),
    ]
    protocol = plan(TREE, 2, PANEL + odd)
    assert [(each.firm_id, each.code) for each in protocol.test] == [("c", "A1"), ("g", "C")]
    assert protocol.notes == [
        "Rows left out for having no description: 1.",
        "Test firms left out for a code broader than level 2: 1.",
        "Test firms with the same text as a firm in training: 1.",
        "With under 100 test firms, every figure is only a rough estimate.",
    ]


@pytest.mark.parametrize(
    ("panel", "options", "message"),
    [
        ([], {}, "no firm with both a code and a description"),
        (PANEL, {"train_until": "11"}, "The periods with coded firms are 9, 10, 11"),
        (PANEL, {"train_until": "9", "folds": 2}, "not both"),
        (PANEL, {"folds": 5}, "the number of coded firms, 4"),
        (records(a=[1, 2]), {"train_until": "1"}, "No coded firm is new in 2"),
        ([each._replace(code="A") for each in PANEL], {}, "as deep as level 3"),
    ],
)
def test_a_split_that_cannot_be_made_says_why(panel, options, message):
    with pytest.raises(ClassifierError, match=message):
        plan(TREE, 3, panel, **options)
