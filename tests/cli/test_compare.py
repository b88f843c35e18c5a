import json

import pandas as pd
import pytest
import xarray as xr

import blinova


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Two like runs, two with noise in the start, and one on a planet that turns a little faster."""
    root = tmp_path_factory.mktemp("runs")
    case = {
        "run": {"model": "barotropic", "hours": 4, "output_hours": 0},
        "initial": {"case": "rossby_haurwitz"},
        "barotropic": {"method": "green_1958"},
        "output": {"report": False},
    }
    changes = {"first": {}, "same": {}, "faster": {"constants.rotation": 7.293e-5}}
    changes |= {f"noise-{seed}": {"initial.noise": 1e-12, "initial.seed": seed} for seed in (1, 2)}
    for name, overrides in changes.items():
        blinova.run(case, root / name, overrides=overrides)
    return root


@pytest.fixture(autouse=True)
def _in_folders(folders, monkeypatch):
    monkeypatch.chdir(folders)


def test_like_runs_agree(cli):
    outcome = cli("compare", "first", "same/result.nc")
    assert outcome.status == 0
    assert "agree, exactly" in outcome.out


def test_json_places_the_difference(cli):
    outcome = cli("compare", "first", "faster", "--variable", "ua", "--json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["agrees"], found["format_version"]) == (1, False, 1)
    assert found["differences"][0]["time"] == "2000-01-01T02:00"
    assert [row["outside"] > 0 for row in found["table"]] == [False, True, True]


def test_envelope_tells_noise_from_a_changed_constant(cli):
    assert cli("compare", "first", "noise-1").status == 1
    assert cli("compare", "first", "noise-1", "--envelope", "noise-2").status == 0
    assert cli("compare", "first", "faster", "--envelope", "noise-*").status == 1


def test_report_keeps_names_as_text_and_is_replaced_only_on_request(cli, tmp_path):
    name = "=<b>$x_{$"
    for run in ("first", "faster"):
        xr.load_dataset(f"{run}/result.nc")[["zg"]].rename(zg=f"z{name}").to_netcdf(tmp_path / f"{run}.nc")
    words = ["compare", tmp_path / "first.nc", tmp_path / "faster.nc", "-o", tmp_path / "report"]
    assert cli(*words).status == 1
    page = (tmp_path / "report/report.html").read_text()
    assert "&lt;b&gt;" in page
    assert name not in page
    assert len(list((tmp_path / "report/figures").iterdir())) == 2
    assert len(pd.read_csv(tmp_path / "report/differences.csv")) == 3
    assert cli(*words).status == 2
    assert cli("compare", "sample:land", "first", "-o", tmp_path / "report", "--overwrite").status == 1
    assert not (tmp_path / "report/figures").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["first", "absent.nc"], "no such file"),
        (["first", "."], "no result.nc"),
        (["first", "same", "--variable", "zgg"], "Did you mean 'zg'"),
        (["first", "same", "--atol", "-1"], "atol"),
        (["first", "same", "-o", "first", "--overwrite"], "holds a run"),
    ],
)
def test_bad_input_exits_with_2(cli, folders, words, cause):
    outcome = cli("compare", *words)
    assert outcome.status == 2
    assert cause in outcome.err
    assert (folders / "first/result.nc").exists()
