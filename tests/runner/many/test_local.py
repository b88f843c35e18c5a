import subprocess
import sys


def test_stopped_workers_leave_no_warning(runs, tmp_path):
    keys = ["ensemble.members=2", "run.hours=12", "barotropic.truncation=10", "output.report=F"]
    command = [sys.executable, "-m", "blinova", "run", runs / "ensemble.nml", "-o", tmp_path, "--workers", "2"]
    done = subprocess.run([*command, *(f"--set={key}" for key in keys)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
