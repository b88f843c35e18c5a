import pytest

from blinova.models import registry
from blinova.namelist.declare import declarations
from blinova.namelist.syntax import parse
from blinova.namelist.values import assigned
from blinova.runner.cases import groups_of


def test_every_model_is_listed(cli):
    listed = {line.split()[0] for line in cli("models").out.splitlines() if line.startswith("  ")}
    assert listed == set(registry.SUMMARIES)


@pytest.mark.parametrize("model", registry.SUMMARIES)
def test_a_printed_namelist_has_every_key_at_its_default(cli, model):
    text = cli("models", model).out
    settings = {group.group_name: declarations(group) for group in groups_of(model)}
    assert all(f" {key} =" in text for keys in settings.values() for key in keys)
    for group in parse(text, model).groups:
        for each in group.assignments:
            setting = settings[group.name][each.key]
            meant = model if (group.name, each.key) == ("run", "model") else setting.default
            assert setting.checked(assigned(setting, None, each.words, ())) == meant


def test_a_misspelt_model_gets_a_suggestion(cli):
    outcome = cli("models", "barotropc")
    assert (outcome.status, outcome.out) == (2, "")
    assert "Did you mean 'barotropic'?" in outcome.err
