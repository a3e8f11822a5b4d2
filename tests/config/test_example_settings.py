import re
from argparse import Namespace

from sdhp_service.cli.settings import load_settings
from tests.config.files import ROOT

EXAMPLE = ROOT / "config" / "sdhp.toml"


def test_as_it_stands_it_changes_nothing():
    assert load_settings(Namespace(config=EXAMPLE), {}) == load_settings(Namespace(), {})


def test_all_its_suggestions_are_valid_together(tmp_path):
    path = tmp_path / "sdhp.toml"
    path.write_bytes(re.sub(rb"(?m)^#(?=\w)", b"", EXAMPLE.read_bytes()))

    settings = load_settings(Namespace(config=path), {})

    assert settings.kafka.uses_tls
    assert list(settings.regions.areas) == ["lyon", "paris"]
