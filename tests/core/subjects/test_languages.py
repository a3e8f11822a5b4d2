"""The word lists, on model-written posts."""

import pytest

from sdhp_core import tokenize
from sdhp_core.subjects import HAZARDS, Subjects
from sdhp_core.subjects.languages import LANGUAGES
from sdhp_core.subjects.matching import _built_in_index, _built_in_phrases

TOLD = {
    "flood": """
        There's water in the basement again | Our street is a river | Cars underwater on the freeway
        The creek has burst its banks | water is up to my knees | WATER RESCUE | EMS: RESCUE - WATER
        #cityflood | floooood | Se inundo toda la calle | El agua ya entró a la casa
        Rua toda alagada | A água tá subindo rápido | On a de l'eau dans la cave | Inondations ici
        Der Keller läuft voll | Ueberschwemmung! | Sottopasso allagato | 路上积水很深 | 家裡進水了
        #合肥内涝 | 道路が冠水してる
    """,
    "fire": """
        The house next door is on fire | Fire downtown | Thick black smoke over the harbour
        Something is burning | Fire: BUILDING FIRE | Traffic: VEHICLE FIRE - | #valleyfire
        there is fire everywhere | Se está quemando una bodega | Incendio en el cerro
        O prédio tá pegando fogo | L'immeuble est en feu | l’incendie continue | Es brennt nebenan
        Brand in einer Lagerhalle | Palazzo in fiamme | 楼下着火了 | 好大的濃煙
        近所で火事
    """,
    "earthquake": """
        The whole building shook | Did anyone else feel that? | #napaquake | EARTHQUAKEEEE
        my bed was shaking | Está temblando!! | Se movió todo | O chão tremeu | La terre a tremblé
        Das ganze Haus hat gewackelt | Che scossa! | 刚刚是不是地震了 | 整棟樓都在晃
        めっちゃ揺れた
    """,
    "storm": """
        Tree down on Elm | Golf ball sized hail | The wind is howling | Tornado on the ground
        Thunderstorm Wind | Tremenda granizada | Que temporal, caiu uma árvore | Gros orage ici
        Heftiges Gewitter | Tromba d'aria in centro | 外面狂风暴雨 | 颱風來了 | 雷がすごい
    """,
    "snow": """
        Snowed in | Total whiteout | Roads are icy | What a snow storm | Está nevando | Muita neve
        Il neige ! | Glatteis überall | Nevica forte | 下雪了 | 路面結冰 | 雪が積もってる
    """,
    "explosion": """
        Just heard a huge boom | Something blew up downtown | Explotó un tanque de gas
        Ouvi um estrondo | Énorme déflagration | Lauter Knall eben | Un boato pazzesco
        一声巨响 | 工廠爆炸了 | 工場で爆発
    """,
    "shooting": """
        Shots fired | #shotsfired | Active shooter on campus | someone got shot | EMS: SHOOTING
        I just heard like 6 shots | They opened fire | Balacera en el centro | Muito tiro aqui
        Des coups de feu | Schüsse in der Innenstadt | Sparatoria in piazza | 听到枪声 | 有人開槍
        銃声が聞こえた
    """,
    "crash": """
        Traffic: VEHICLE ACCIDENT - | Fire: VEHICLE ACCIDENT | MVA with injuries | Bad wreck on 45
        A truck flipped on the ramp | Pedestrian struck | Fuerte choque en la avenida
        Capotou um carro | Carambolage sur l'A7 | Auffahrunfall | Incidente sulla tangenziale
        高速上追尾了 | 出車禍了 | 玉突き事故
    """,
    "outage": """
        Power's out | powers out again | We lost power | WIRES DOWN | #poweroutage | Se fue la luz
        Acabou a luz | Coupure d'électricité | Der Strom ist weg | È saltata la corrente
        小区停电了 | 停電了 | 停電してる
    """,
}
HARMLESS = """
    This song is fire | new mixtape straight fire | He's on fire tonight | I got fired | #bonfire
    Fire: FIRE ALARM | Fire: CARBON MONOXIDE DETECTOR | Fire: FIRE SPECIAL SERVICE | #firenze
    Fire: GAS-ODOR/LEAK | Fire drill at work | Earthquake drill today | @fire hello | fireworks!
    Photo shoot | shooting a music video | a shooting star | tequila shots | had a blast
    Gonna crash on the couch | my laptop crashed | crash course | I did it by accident
    Flooded with emails | memories flooding back | under the floodlights | blackout drunk
    Miami Hurricanes | Snow White | Jon Snow | #newsnow | #brainstorm | Storm Drain | hail mary
    Chance of storms | 40% chance of snow | Flash Flood Warning issued until 5 PM | Sierra Nevada
    my phone blew up | shaking my head in bed | Ten years ago the flood came
    A brand new brand | Mötley Crüe | temporal logic | Arrêté au feu rouge | Feu d'artifice
    Coup de foudre | Simulacro de sismo | Un incidente diplomático | Esa canción es fuego
    Branca de Neve | Colpo di fulmine | Feuer und Flamme | 吃着火锅 | 吃著火鍋 | 一起火锅 | 人气爆棚
    喝一下雪碧 | 头脑风暴 | 消防演练火灾 | 预计明天有暴雨 | 花火が上がった | 避難訓練で地震
    放送事故だ
"""


def posts(text):
    return [post.strip() for line in text.strip().splitlines() for post in line.split("|")]


def subjects_of(post):
    return Subjects({}).of(tokenize(post))


@pytest.mark.parametrize("hazard", HAZARDS)
def test_an_eyewitness_is_understood(hazard):
    found = {post: subjects_of(post) for post in posts(TOLD[hazard])}
    assert found == dict.fromkeys(found, (hazard,))


def test_slang_names_drills_and_forecasts_are_no_hazard():
    assert {post: found for post in posts(HARMLESS) if (found := subjects_of(post))} == {}


def test_the_quick_test_lets_every_listed_phrase_through():
    index = _built_in_index()
    wanted = [phrase for phrase, _, is_wanted in _built_in_phrases() if is_wanted]
    posts = ([word.replace("*", "x") for word in phrase if word not in "^$"] for phrase in wanted)
    assert [words for words in posts if not index.may_hold(words)] == []


def test_the_quick_test_wants_two_words_of_a_longer_phrase():
    assert not _built_in_index().may_hold(tokenize("dinner on our street"))


@pytest.mark.parametrize("post", ["雹が降った", "#flooding", "floooood", "路上有积水"])
@pytest.mark.parametrize("rest", ["one two three " * 3, "一二三四五六七八九十"])
def test_a_hazard_is_found_among_words_of_another_script(post, rest):
    assert subjects_of(f"{post} {rest}") == subjects_of(post) != ()


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_language_has_every_hazard(language):
    assert tuple(LANGUAGES[language]) == HAZARDS
