import argparse
from typing import get_type_hints

import pytest

from sdhp_core import AlertSettings
from sdhp_service.cli.main import main
from sdhp_service.cli.settings import Settings, add_setting_flags, keys_of, load_settings
from sdhp_service.demo.stack import _environment
from sdhp_service.errors import UserError

GROUPS = list(get_type_hints(Settings).values())


def load(*flags, **variables):
    parser = argparse.ArgumentParser()
    add_setting_flags(parser, GROUPS)
    return load_settings(parser.parse_args(map(str, flags)), variables)


def test_a_flag_beats_a_variable_which_beats_the_file(tmp_path):
    file = tmp_path / "sdhp.toml"
    file.write_text("\ufeffparticles = 2\nseed = 2\nsettle_lag = 2\n", encoding="utf-8")
    model = load("--config", file, "--seed", 4, SDHP_SEED="3", SDHP_PARTICLES="3").model
    assert (model.model, model.settle_lag, model.particles, model.seed) == ("adaptive", 2, 3, 4)
    assert load(SDHP_CONFIG=str(file)).model.particles == 2


@pytest.mark.parametrize("text", ["60, 3600", "[60, 3.6e3]"])
def test_a_list_is_json_or_has_commas(text):
    assert load("--time-constants-s", text).model.time_constants_s == (60, 3_600)


def test_the_variables_of_a_kubernetes_service_are_no_settings():
    links = {"SDHP_SERVICE_HOST": "10.0.0.1", "SDHP_MAP_SERVICE_PORT_HTTP": "80"}
    links |= {"SDHP_MAP_PORT": "tcp://10.0.0.1:80", "SDHP_MAP_PORT_80_TCP_PROTO": "tcp"}
    assert load(**links) == load()
    assert load(SDHP_MAP_PORT="9000").map.map_port == 9000


def test_a_switch_has_both_forms():
    assert not load("--no-use-place").model.use_place
    assert load("--use-place", SDHP_USE_PLACE="false").model.use_place


@pytest.mark.parametrize(
    ("toml", "variables", "message"),
    [
        (
            "partcles = 4",
            {},
            r"unknown setting 'partcles' \(.*sdhp.toml\); did you mean 'particles'",
        ),
        ("", {"SDHP_BROKR": "x"}, r"unknown setting 'brokr' \(SDHP_BROKR\)"),
        ("", {"SDHP_PARTICLES": "many"}, r"bad setting particles \(SDHP_PARTICLES\)"),
        ("particles = 0", {}, "particles must be a whole number of at least 1"),
        ("", {"SDHP_STOP_WORDS": "[oops"}, "not JSON"),
        ("particles = ", {}, "not a TOML file"),
        ("[model]\nparticles = 4", {}, r"no \[model\] table"),
    ],
)
def test_a_bad_setting_is_named_with_its_source(tmp_path, toml, variables, message):
    (tmp_path / "sdhp.toml").write_text(toml)
    with pytest.raises(UserError, match=message):
        load("--config", tmp_path / "sdhp.toml", **variables)


def test_no_key_belongs_to_two_groups():
    keys = [key for group in GROUPS for key in keys_of(group)]
    assert len(keys) == len(set(keys))


def test_a_failure_is_one_line(tmp_path, capsys):
    assert main(["run", "posts.jsonl", "--config", str(tmp_path / "missing.toml")]) == 1
    assert capsys.readouterr().err == f"sdhp: {tmp_path}/missing.toml: No such file or directory\n"


def test_a_command_has_its_own_defaults_under_every_source():
    parser = argparse.ArgumentParser()
    parser.set_defaults(own_defaults={"alert_examples": 0})
    add_setting_flags(parser, [AlertSettings])
    args = parser.parse_args([])
    assert load_settings(args, {}).alerts.alert_examples == 0
    assert load_settings(args, {"SDHP_ALERT_EXAMPLES": "2"}).alerts.alert_examples == 2
    assert "(default: 0)" in " ".join(parser.format_help().split())


def test_subjects_add_up_by_name_across_sources(tmp_path):
    file = tmp_path / "sdhp.toml"
    file.write_text('[subjects]\n"gas leak" = ["gas"]\nrats = ["rat"]\nbees = ["bee"]\n')
    flags = (
        "--subject",
        "Bees=swarm, bee hive",
        "--subject",
        "bees=蜜蜂，黄蜂",
        "--subject",
        "Snow=",
    )
    alerts = load("--config", file, *flags, SDHP_SUBJECTS="rats=rodent; fire=smoke").alerts
    assert alerts.subjects == {
        "gas leak": ("gas",),
        "rats": ("rodent",),
        "Bees": ("swarm", "bee hive", "蜜蜂", "黄蜂"),
        "fire": ("smoke",),
        "snow": (),
    }
    assert list(load("--config", file, "--subject", "rats=").alerts.subjects) == [
        "gas leak",
        "bees",
    ]


def test_a_demo_hands_its_subjects_to_its_worker():
    alerts = AlertSettings(subjects={"gas": ["gas leak", "-gas; price"], "snow": []})
    assert load(**_environment(alerts)).alerts == alerts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gas leak", "expected NAME=WORD,SOME PHRASE, not 'gas leak'"),
        ("gas=leak,rats=rat", "expected NAME=WORD,SOME PHRASE"),
        ("snwo=", "'snwo' has no words, and is not one that can be turned off: flood, fire"),
        ("=leak", "name must begin with a letter"),
        ('{"gas": "leak"}', "'gas' needs a list of words"),
        ('{"gas": [', "not JSON"),
        ("[5]", "expected a table of names"),
    ],
)
def test_a_bad_subject_is_explained(text, message):
    with pytest.raises(UserError, match=rf"bad setting subjects \(--subject\): .*{message}"):
        load("--subject", text)
