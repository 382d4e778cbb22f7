import pytest

from reviewer.schemes.titles import scheme_title


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("naics2022", "NAICS 2022, North America"),
        ("nace2.1", "NACE Rev. 2.1, European Union"),
        ("isic", "ISIC Rev. 4, United Nations"),
        ("naics", "naics"),
        ("naics_canada", "naics_canada"),
        ("sic2007", "sic2007"),
    ],
)
def test_a_known_scheme_has_its_real_name_and_any_other_keeps_its_own(name, title):
    assert scheme_title(name) == title
