import os
from dataclasses import dataclass
from pathlib import Path

import hypothesis
import pytest

from blinova.cli.main import main

hypothesis.settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def external():
    """The folder of real data that may not be shipped with the project."""
    folder = os.environ.get("BLINOVA_TEST_DATA")
    if not folder:
        pytest.skip("needs data that is not shipped: set BLINOVA_TEST_DATA to its folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def runs():
    return Path(__file__).parent.parent / "runs"


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command in this process: `cli("run", case, "-o", folder).status`."""

    def call(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return call
