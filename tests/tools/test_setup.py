"""The set-up on a machine with no compiler. The package managers are stand-ins that note the call and fail."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def set_up_with(tmp_path):
    """Runs a copy of the script with only the named programs on the path. Gives its messages and their calls."""
    clone, programs, calls = tmp_path / "a clone", tmp_path / "bin", tmp_path / "calls"
    (clone / "tools").mkdir(parents=True)
    programs.mkdir()
    calls.touch()
    for name in ("tools/setup", "pyproject.toml"):
        shutil.copy(ROOT / name, clone / name)

    def call(*names, **variables):
        for name in names:
            (programs / name).write_text(f'#!/bin/sh\necho {name} "$@" >> "{calls}"\nexit 1\n')
            (programs / name).chmod(0o755)
        environment = {"PATH": str(programs), "HOME": str(tmp_path), **variables}
        command = [sys.executable, clone / "tools/setup"]
        done = subprocess.run(command, env=environment, input="", capture_output=True, text=True, check=False)
        assert (done.returncode, done.stdout) == (1, "")
        assert not (clone / ".venv").exists()
        return done.stderr, calls.read_text().splitlines()

    return call


def test_the_system_is_tried_and_then_conda_and_then_the_command_is_named(set_up_with):
    messages, calls = set_up_with("cc", "brew", "micromamba")
    assert calls[0] == "brew install gcc"
    assert calls[1].startswith("micromamba create")
    assert calls[1].endswith("-c conda-forge gfortran")
    assert messages.endswith("run this, and call again:\n    brew install gcc\n")


def test_with_no_package_manager_the_needs_are_named(set_up_with):
    messages, _ = set_up_with()
    assert "lacks gfortran and a C compiler" in messages
    assert messages.endswith("apt-get install gfortran gcc\n")


def test_a_named_compiler_that_is_missing_is_not_replaced(set_up_with):
    messages, calls = set_up_with("brew", FC="ifx")
    assert "FC is 'ifx', but there is no such program" in messages
    assert not calls
