import dataclasses
import json
import os
import pickle
import subprocess
import sys

import pytest

from sdhp_core import AlertSettings, tokenize
from sdhp_core.subjects import HAZARDS, Subjects
from sdhp_core.subjects.languages import LANGUAGES
from sdhp_core.subjects.notation import Words


def about(text, **own):
    return Subjects(own).of(tokenize(text))


@pytest.mark.parametrize(
    ("phrase", "matched", "unmatched"),
    [
        ("gas leak", ["Gas leaks!", "gas-leaking", "#gasleak", "#ElmStGasLeak"], ["leak of gas"]),
        ("rat", ["rats", "#rat", "a rat's nest"], ["rate", "rated", "#democrat", "@rat"]),
        ("protest", ["protesters", "protesting", "#cityprotest", "#protest2026"], ["pro test"]),
        ("évacuation", ["l'evacuation", "Évacuations"], ["vacation"]),
        ("manifest*", ["manifestación", "manifestanti"], ["manifold"]),
        ("*streik", ["Warnstreik", "Streik"], ["streiken"]),
        ("#marathon", ["marathon", "#marathon"], ["mara"]),
        ("煤气泄漏", ["楼下煤气泄漏了", "#合肥煤气泄漏"], ["煤气费", "泄漏"]),
        ("熊", ["熊", "山で熊が出た"], ["能力"]),
        ("пожар", ["Пожар!"], ["пожалуйста"]),
        ("🐝", ["so many 🐝🐝"], ["🐜"]),
    ],
)
def test_a_users_phrase_matches_its_forms(phrase, matched, unmatched):
    assert [text for text in matched + unmatched if about(text, mine=[phrase])] == matched


def test_a_user_extends_a_hazard_and_has_the_last_word():
    assert about("ponding on Elm", flood=["ponding"]) == about("a flood", flood=["ponding"])
    assert about("ponding on Elm", flood=["ponding"]) == ("flood",)
    assert about("Fire: FIRE ALARM", fire=["fire alarm"]) == ("fire",)
    assert about("a house fire drill", fire=["fire drill"]) == ("fire",)
    assert about("Lunch at Big Fire Grill", fire=["-fire grill"]) == ()
    assert about("Fire Grill is on fire", fire=["-fire grill"]) == ("fire",)
    assert about("the rat race", rats=["rat", "-rat race"]) == ()


def test_hazards_are_turned_off_one_by_one_or_all_at_once():
    text = "snow and a flood, then ponding"
    assert about(text) == ("flood", "snow")
    assert about(text, snow=[]) == ("flood",)
    assert about(text, all=[]) == ()
    assert about("a flood", all=[], flood=["ponding"]) == ()
    assert about(text, all=[], flood=["ponding"]) == ("flood",)


def test_names_have_one_order():
    assert Subjects({}).names == HAZARDS
    own = {"rats": ["rat"], "Fire": ["smoke"], "all": [], "Bees": ["bee"]}
    assert Subjects(own).names == ("fire", "Bees", "rats")


def test_a_match_names_its_phrase():
    words = tokenize("Our power's out, and 路上有积水")
    assert Subjects({}).matches(words) == {"flood": "积水", "outage": "power's out"}


def test_company_must_be_near():
    assert about("the house shook") == about("shook the old house") == ("earthquake",)
    assert about("shook " + "and so on " * 3 + "house") == ()


def test_a_fingerprint_follows_only_its_own_subjects_words(monkeypatch):
    def prints(**own):
        subjects = Subjects(own)
        return {name: subjects.fingerprint(name) for name in subjects.names}

    before = prints(rats=["rat", "mouse"])
    assert len(set(before.values())) == len(before)
    assert prints(rats=["Mouse", "rat"]) == before
    monkeypatch.setitem(LANGUAGES["German"], "snow", Words("schnee"))
    after = prints(rats=["rat"], fire=["smoke"])
    assert [name for name in before if before[name] != after[name]] == ["fire", "snow", "rats"]


def test_a_fingerprint_is_the_same_in_another_process():
    code = "from sdhp_core.subjects import Subjects\n"
    code += "print(Subjects({'fire': ['a', 'b']}).fingerprint('fire'))"
    variables = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=variables)
    assert int(printed) == Subjects({"fire": ["a", "b"]}).fingerprint("fire")


def test_settings_and_subjects_can_be_copied():
    settings = AlertSettings(subjects={"gas": ["gas leak"], "snow": []})
    from_json = AlertSettings(**json.loads(json.dumps(dataclasses.asdict(settings))))
    assert {settings, from_json, pickle.loads(pickle.dumps(settings))} == {settings}
    assert settings != AlertSettings()
    copy = pickle.loads(pickle.dumps(Subjects(settings.subjects)))
    assert copy.of(tokenize("a gas leak in the snow")) == ("gas",)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        (["gas"], "must be a table"),
        ({"gas": "leak"}, "needs a list of words"),
        ({"gas": [5]}, "not text"),
        ({"gas": ["?!"]}, "holds no word"),
        ({"gas": ["g*"]}, r"a \* may only"),
        ({"gas": ["x" * 101]}, "100 characters at most"),
        ({"gas": ["x"] * 501}, "500 phrases at most"),
        ({"gas": ["-price"]}, "only exceptions"),
        ({"gas": []}, "has no words"),
        ({"all": ["gas"]}, "takes no words"),
        ({"ann": ["@ann"]}, "cannot follow a person"),
        ({"gas": ["a"], "Gas": ["b"]}, "given twice"),
        ({"a\x1b": ["a"]}, "name must"),
        ({"x" * 41: ["a"]}, "40 characters at most"),
        ({f"s{n}": ["a"] for n in range(51)}, "50 subjects at most"),
    ],
)
def test_bad_subjects_are_refused_with_the_cause(own, message):
    with pytest.raises(ValueError, match=message):
        AlertSettings(subjects=own)
