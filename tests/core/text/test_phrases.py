from collections import Counter

import pytest

from sdhp_core import tokenize
from sdhp_core.background.vocabulary import Vocabulary
from sdhp_core.summaries.keywords import as_phrases, distinctive_words
from sdhp_core.text import halves, rejoined
from sdhp_core.text.phrases import phrase_in_text, phrase_in_texts


def words_of(*texts, in_order=False):
    background = Vocabulary(10_000)
    background.add([f"w{number}" for number in range(5_000)])
    counts = Counter(word for text in texts for word in tokenize(text))
    ranked = distinctive_words(counts, counts.total(), len(texts), background)
    return as_phrases(ranked, dict(counts), len(texts), [*map(tokenize, texts)] * in_order)


def test_function_words_and_mentions_name_no_pattern():
    assert words_of(*["The river is flooding again @ana", "la river est très haute"] * 4) == (
        "river",
        "flooding",
        "haute",
    )


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["合肥疫情通报", "看了合肥疫情通报", "合肥疫情通报来了"], {"合肥疫情通报"}),
        (["東京駅で花火", "花火と東京駅", "東京駅、花火"], {"東京駅", "花火"}),
        (["我们 地震了吗", "地震了啊 我们", "我们，地震了"], {"地震"}),
        (["ไฟไหม้"] * 3, {"ไฟไหม้"}),
    ],
)
def test_pairs_are_joined_into_their_phrases(texts, words):
    assert set(words_of(*texts, *texts[:1] * 2)) == words


def test_with_the_texts_only_neighbours_are_joined_and_no_word_is_cut():
    said = ["祖国母亲 ok 亲生", "伟大的祖国母亲 ok 亲生"] * 3
    assert set(words_of(*said, in_order=True)) == {"祖国母亲", "伟大的祖国母亲"}


@pytest.mark.parametrize(
    "text",
    [
        "東京駅前で大雨 flood 浅草寺の祭り",
        "ฝนตกหนักมาก",
        "大" * 30 + "雨",
        "#東京 京都の雨",
        "天地玄黄宇宙洪荒日月盈昃辰宿列张",
    ],
)
def test_the_phrase_in_one_text_is_that_of_a_list_of_one(text):
    words = tuple(dict.fromkeys(tokenize(text)))
    pairs = [word for word in (*words, "未知") if halves(word)]
    assert [phrase_in_text(pair, rejoined(words)) for pair in pairs] == [
        phrase_in_texts(pair, [words], least=1) for pair in pairs
    ]
