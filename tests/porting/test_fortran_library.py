import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.system

ROOT = Path(__file__).parents[2]


def output(*words, **variables):
    done = subprocess.run(words, env=os.environ | variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_plain_program_links_against_the_installed_library(tmp_path):
    build, prefix, program = tmp_path / "build", tmp_path / "prefix", tmp_path / "wave"
    output("meson", "setup", build, ROOT, f"--prefix={prefix}", "--libdir=lib", "--buildtype=plain")
    output("meson", "install", "-C", build)
    flags = output("pkg-config", "--cflags", "--libs", "blinova", PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig"))
    source = ROOT / "examples/library/wave.f90"
    output("gfortran", source, "-o", program, *shlex.split(flags), f"-Wl,-rpath,{prefix / 'lib'}")
    # A Rossby wave of degree n moves at -2 omega / (n (n + 1)).
    assert float(output(program).split()[-1]) == pytest.approx(np.degrees(-7.292e-5 / 3 * 86400), rel=0.01)
    output(
        "gfortran",
        source.with_name("transform.f90"),
        "-o",
        program,
        *shlex.split(flags),
        f"-Wl,-rpath,{prefix / 'lib'}",
    )
    assert float(output(program).split()[-1]) == pytest.approx(1, abs=1e-11)
