import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdhp_core import tokenize
from sdhp_core.text.tokens import MAX_WORD_LENGTH, MAX_WORDS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Big FIRE, big smoke!", "big fire big smoke"),
        ("Straße STRASSE ΣΊΣΥΦΟΣ", "strasse strasse σίσυφοσ"),
        ("cafe\u0301 café ｃａｆé", "café café café"),
        ("Пожар в Москве", "пожар в москве"),
        ("حريق في القاهرة", "حريق في القاهرة"),
        ("दिल्ली में बारिश", "दिल्ली में बारिश"),
        ("서울 지진", "서울 지진"),
        ("北京地震", "北京 京地 地震"),
        ("花火きれい", "花火 火き きれ れい"),
        ("น้ำท่วม", "น้ํา าท่ ท่ว วม"),
        ("#NapaQuake @USGS #地震", "#napaquake @usgs #地震"),
        ("wow🎉🎉 👍🏽 👨‍👩‍👧 🇫🇷 ❤️", "wow 🎉 🎉 👍🏽 👨‍👩‍👧 🇫🇷 ❤"),
        ("see https://example.org/a?b=c and www.example.org", "see and"),
        ("rock &amp; roll &lt;3 caf&eacute; &#128514; &amp;amp;", "rock roll 3 café 😂"),
        ("don’t don't M6.1 at 19:30", "don't don't m6.1 at 19:30"),
        (" ... ", ""),
    ],
)
def test_words(text, words):
    assert tokenize(text) == tuple(words.split())


def test_a_long_text_is_cut():
    assert len(tokenize("word " * 100_000)) == MAX_WORDS
    assert tokenize("a" * 100_000) == ("a" * MAX_WORD_LENGTH,)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text(st.characters()) | st.text("&#;x09a@' \u200d\u0e31👍🇫~"))
def test_any_text_gives_words_that_can_be_published(text):
    for word in tokenize(text):
        assert word.encode()
        assert word.split() == [word]
        assert not word.startswith("~")
