"""Which words count together, and which not at all."""

import pytest

from sdhp_core.text import tokenize
from sdhp_core.text.word_forms import WordForms


@pytest.mark.parametrize(
    "texts",
    [
        ("the flood", "it flooded", "Flooding", "#floods", "#cityflood", "#floodwatch"),
        ("una inundación en el centro", "hay inundaciones", "#inundacion en los barrios"),
        ("les inondations", "une inondation"),
        ("der Brand ist aus", "die Brände sind nicht aus"),
        ("пожар в доме", "на пожаре"),
    ],
)
def test_the_forms_of_a_word_are_one_term(texts):
    forms = WordForms()
    first = forms.terms(tokenize(texts[0]), ())
    assert set.intersection(*(set(forms.terms(tokenize(text), first)) for text in texts))


def test_a_post_that_shows_no_language_is_taken_to_be_in_the_streams():
    forms = WordForms()
    (spanish,) = forms.terms(tokenize("es una inundación"), ())
    assert forms.terms(["inundaciones"], ()) == [spanish]


def test_dates_clock_times_and_references_are_no_terms():
    text = "Fire 2016-01-22 @ 19:30:05 Fri Jan 22nd, 7pm EDT ref A1234-77 2016年1月22日 #covid19"
    assert WordForms().terms(tokenize(text), ()) == ["fire", "ref", "covid"]
