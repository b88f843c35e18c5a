import re
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worked port")
    script = Path(__file__).parents[2] / "examples/port/run"
    done = subprocess.run([script, folder], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder


def test_the_old_program_writes_big_endian_single_precision(folder):
    assert (folder / "sound/BAROT.DAT").read_bytes()[:4] == (36 * 19 * 4).to_bytes(4, "big")


def test_the_sound_program_passes_at_every_step(folder):
    verdict = (folder / "sound/verdict.txt").read_text()
    assert float(re.search(rf"agree, to (\S+) digits or more, in the {2 * 25 * 36 * 19} values", verdict)[1]) > 5


@pytest.mark.parametrize(
    ("bug", "place"),
    [
        ("sign", r"First difference: \w+ at 2017-01-01T02:00"),
        ("constant", r"First difference: \w+ at 2017-01-01T02:00"),
        # The first b is already wrong, in the columns whose crosses reach over Greenwich.
        ("index", r"First difference: state_b at 2017-01-01T00:00.*\n.* lon 0 to 40 and 310 to 350\."),
    ],
)
def test_each_planted_bug_is_placed(folder, bug, place):
    assert re.search(place, (folder / bug / "verdict.txt").read_text())
