"""Our Fourier sums beside FFTW, and our Legendre sums beside OpenBLAS. Needs both libraries."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from timing import Timing

from blinova.kernels.library import BUILD, LANES

ROOT = Path(__file__).resolve().parents[2]
MODULES = {
    "base": "kinds status constants aligned",
    "sphere": f"lanes_{LANES} gauss fft recurrence legendre sphere waves",
}
PROCESSORS = {"plain": [], "avx2": ["-march=x86-64-v3"], "avx512": ["-march=x86-64-v4", "-mprefer-vector-width=512"]}

if __name__ == "__main__":
    flags = re.findall(r"'(-fno-[a-z-]+)'", (ROOT / "meson.build").read_text())
    sources = [ROOT / f"fortran/{folder}/{name}.f90" for folder, names in MODULES.items() for name in names.split()]
    compiler = ["gfortran", "-O3", *PROCESSORS[BUILD], "-fopenmp", "-I/usr/include", *flags]
    with tempfile.TemporaryDirectory() as folder:
        program = Path(__file__).resolve().with_suffix(".f90")
        subprocess.run([*compiler, *sources, program, "-lfftw3", "-lopenblas"], cwd=folder, check=True)
        output = subprocess.run(["./a.out"], cwd=folder, check=True, capture_output=True, text=True).stdout
    rounds = np.loadtxt(output.splitlines())
    for truncation in np.unique(rounds[:, 0]):
        fftw, fourier, blas, legendre = rounds[rounds[:, 0] == truncation, 1:].T.tolist()
        Timing(fftw, fourier).show(f"Fourier sums, T{truncation:.0f}: FFTW / ours")
        Timing(blas, legendre).show(f"Legendre sums, T{truncation:.0f}, 60 fields: OpenBLAS / ours")
