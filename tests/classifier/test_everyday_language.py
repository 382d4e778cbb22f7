"""Short and messy texts, read by a model that has only the built-in NAICS 2022."""

import random
from string import ascii_lowercase

import pytest
from hypothesis import given
from hypothesis import strategies as st

from classifier import ClassifierError, DeepIA, Industry, IndustryTree, load_model
from classifier.base import NO_BUSINESS
from classifier.text.negation import without_denials
from classifier.text.spelling import Speller
from reviewer.schemes.readers import read_scheme
from tests.toy import TREE, firms

NON_ANSWERS = [
    "Lorem ipsum",
    "Bank details to follow",
    "Retired",
    "Not a bank",
    "dont know",
    "Dormant company",
    "Information not provided",
    "404 Not Found. The requested URL was not found on this server.",
    "Owner is in hospital until March",
    "keine Angabe",
    "",
]


@pytest.fixture(scope="module")
def model():
    return DeepIA(read_scheme("naics2022"), 3).fit([], [])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("we pour driveways", ("2381", "2389")),
        ("resturant", "7225"),
        ("dentsit", "6212"),
        ("lanscaping and lawn maintnance", "5617"),
        ("acounting and bookeeping", "5412"),
        ("sofware publsher", "5132"),
        ("dogwalking", "8129"),
        ("IT support", "5415"),
        ("We do not drill for oil or gas. We provide catering to offshore crews.", "7223"),
        ("Formerly a gold mining company; now operates restaurants.", "7225"),
        ("Staffing agency for oil and gas drilling", "5613"),
        ("Beer distributor", "4248"),
        ("We brew beer", "3121"),
        ("Beer shop", "4453"),
        ("furniture maker", "337"),
        ("furniture wholesaler", "4232"),
        ("furniture store", "4491"),
    ],
)
def test_it_codes_everyday_texts(model, text, code):
    assert model.predict([text])[0].startswith(code)
    assert model.no_business([text])[0] < NO_BUSINESS


@pytest.mark.parametrize("text", NON_ANSWERS)
def test_a_non_answer_describes_no_business(model, text):
    assert model.no_business([text])[0] >= NO_BUSINESS


def test_a_filing_that_opens_with_legal_notices_still_describes_a_business(model):
    notice = "This report contains forward-looking statements, and actual results may differ. " * 8
    business = "We own and operate bakeries that sell bread, cakes and pastries to supermarkets. " * 8
    assert (model.no_business([notice, notice + business]) >= NO_BUSINESS).tolist() == [True, False]


def test_a_name_alone_gets_suggestions(model):
    texts, names = ["", "n/a", "Refused", ""], ["Riverside Dental", "Ace Plumbing Co", "Luigi's Pizzeria", ""]
    assert model.predict(texts, names=names)[:3].tolist() == ["6212", "2382", "7225"]
    assert model.readable(texts, names=names).tolist() == [True, True, True, False]


def test_a_name_settles_a_vague_text_and_gives_way_to_a_clear_one(model):
    texts = ["repairs", "repairs", "We are a dental practice offering fillings and crowns"]
    codes = model.predict(texts, names=["Main Street Auto", "Main Street Shoe", "Old Brewery Ltd"])
    assert codes.tolist() == ["8111", "8114", "6212"]


def test_the_weight_of_names_is_learned():
    _, codes, _ = zip(*firms(140), strict=True)
    marks = {
        code: f"zor{letter * 4}" for code, letter in zip(sorted(set(codes)), ascii_lowercase, strict=False)
    }
    telling, texts = [marks[code] for code in codes], ["wheat and software"] * len(codes)
    ids = [str(number) for number in range(len(codes))]
    learned = [
        DeepIA(TREE, 3).fit(texts, codes, firm_ids=ids, names=names)
        for names in (telling, random.Random(0).sample(telling, len(telling)))
    ]
    sure, unsure = (each.top_k(texts[:1], 1, names=[marks["C"]])[0][0] for each in learned)
    assert sure[0] == "C"
    assert sure[1] > 0.8 > 0.5 > unsure[1]


def test_names_must_match_the_texts(model):
    with pytest.raises(ClassifierError, match="2 texts but 1 names"):
        model.predict(["a", "b"], names=["c"])


def test_a_projects_own_way_of_writing_is_not_taken_for_non_answers(tmp_path):
    ids, codes, _ = zip(*firms(70), strict=True)
    texts = [f"see form {code.lower()} ref {firm}" for firm, code in zip(ids, codes, strict=True)]
    DeepIA(TREE, 3).fit(texts, codes).save(tmp_path / "model")
    models = DeepIA(TREE, 3).fit([], []), load_model(tmp_path / "model")
    before, after = (
        each.no_business_.probabilities(["see form a11 ref g7", "Lorem ipsum"]) for each in models
    )
    assert before[0] > NO_BUSINESS > after[0]
    assert after[1] > NO_BUSINESS


def test_german_compounds_and_endings_are_matched():
    titles = {"1": "Herstellung von Möbeln", "2": "Reparatur von Fahrrädern", "3": "Handel mit Blumen"}
    tree = IndustryTree(Industry(code, title) for code, title in titles.items())
    model = DeepIA(tree, 1, language="german").fit([], [])
    assert model.predict(["Möbelherstellung", "Fahrradreparaturen", "Blumenhandel"]).tolist() == [
        "1",
        "2",
        "3",
    ]
    assert model.readable(["Fahrrad"])[0]


def test_korean_words_match_by_their_parts():
    tree = IndustryTree(
        [Industry("1", "반도체 제조업"), Industry("2", "자동차 부품 제조업"), Industry("3", "은행")]
    )
    model = DeepIA(tree, 1, language="other").fit([], [])
    assert model.predict(["메모리반도체", "자동차부품"]).tolist() == ["1", "2"]
    assert model.readable(["메모리반도체", "김치"]).tolist() == [True, False]


def test_an_unknown_language_is_named():
    with pytest.raises(ClassifierError, match=r"one of .*german.*, not 'klingon'"):
        DeepIA(TREE, 3, language="klingon").fit([], [])


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("Not a bank, but a pawnshop", "but a pawnshop"),
        ("We don't mine coal, iron or gold. We haul it", "We We haul it"),
        ("Used to be a pub; now a hotel", "now a hotel"),
        ("Not-for-profit theatre", "Not-for-profit theatre"),
        ("Sells not only bread but also cakes", "Sells not only bread but also cakes"),
        ("Previously owned cars", "Previously owned cars"),
        ("Machines used to cut stone", "Machines used to cut stone"),
    ],
)
def test_only_what_is_denied_is_left_out(text, kept):
    left = (word.strip("|,.;") for word in without_denials(text).split())
    assert " ".join(filter(None, left)) == kept


@given(st.lists(st.sampled_from(["not", "no", "a", "bank", ",", ".", "or", "formerly", "but", "İ", "\n"])))
def test_leaving_out_denials_keeps_every_other_character_in_place(parts):
    text = " ".join(parts)
    assert all(new in (old, " ", "|") for old, new in zip(text, without_denials(text), strict=True))


@given(
    st.sampled_from(["restaurant", "veterinary", "scaffolding"]), st.integers(1, 8), st.sampled_from("qxz")
)
def test_any_one_slip_in_a_long_word_is_corrected(word, at, letter):
    speller = Speller(["restaurant", "veterinary", "scaffolding"])
    start, end = word[:at], word[at + 1 :]
    for slip in (
        start + end,
        start + letter + end,
        start + letter + word[at:],
        start + end[0] + word[at] + end[1:],
    ):
        assert speller.correct(slip.encode()) == (word.encode(),)


def test_a_real_word_is_not_corrected_to_a_similar_one():
    assert Speller(["horse"]).correct(b"house") == (b"house",)
