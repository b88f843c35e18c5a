"""What the runner promises for every forecast model."""

import json
import signal
import subprocess
import sys
import time

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import blinova
from blinova.formats.series import Series

pytestmark = pytest.mark.fortran

ANALYSIS = {"file": "sample:era5-2017"}
MODELS = {
    "barotropic": {"initial": ANALYSIS, "barotropic": {"truncation": 21}},
    "shallow_water": {"initial": {"case": "williamson_5"}, "shallow_water": {"truncation": 15}},
    "spectral": {
        "initial": {"file": "sample:era5-1959"},
        "spectral": {"truncation": 15, "layers": 5, "physics": "full"},
    },
    "gridpoint": {"initial": {"file": "sample:era5-1959"}, "nest": {}},
}


def case(model="barotropic", hours=24, **output):
    run = {"model": model, "hours": hours, "output_hours": 6}
    return {"run": run, **MODELS[model], "output": {"report": False, **output}}


def loaded(path):
    with xr.open_dataset(path) as dataset:
        return dataset.load()


def namelist(folder, text):
    (folder / "case.nml").write_text(text)
    return folder / "case.nml"


@pytest.mark.parametrize("model", MODELS)
def test_resuming_to_a_later_end_gives_the_bits_of_an_unbroken_run_on_other_threads(model, tmp_path):
    means = {"mean_from_hours": 3, "mean_every_hours": 2}
    blinova.run(case(model, 13, **means), tmp_path / "whole", threads=1).close()
    blinova.run(case(model, 7.1, **means), tmp_path / "parts", threads=3).close()
    blinova.run(case(model, 13, **means), tmp_path / "parts", threads=2, resume=True).close()
    for file in (tmp_path / "whole").glob("*.nc"):
        if file.name != "restart.nc":
            assert file.read_bytes() == (tmp_path / "parts" / file.name).read_bytes(), file.name


def test_a_killed_run_opens_and_resumes(tmp_path, cli):
    path = namelist(
        tmp_path,
        "&run model='barotropic', hours=150, output_hours=1 / &initial case='rossby_haurwitz' /"
        "&barotropic truncation=10 / &output report=F /",
    )
    result = tmp_path / "killed" / "result.nc"
    command = [sys.executable, "-m", "blinova", "run", path, "-o", result.parent, "--resume"]
    for size in (1, 100_000, 700_000):
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and not (result.exists() and result.stat().st_size > size):
                time.sleep(0.001)
            process.kill()
        assert process.returncode == -signal.SIGKILL
        assert np.isfinite(loaded(result)["zg"]).all()
        netCDF4.Dataset(result.with_name("restart.nc")).close()
    assert cli("run", path, "-o", result.parent, "--resume").status == 0
    assert cli("run", path, "-o", tmp_path / "whole").status == 0
    assert result.read_bytes() == (tmp_path / "whole" / "result.nc").read_bytes()


def test_half_a_record_is_not_seen_and_is_replaced(tmp_path):
    def fields(value):
        return xr.Dataset({"a": (("time", "x"), [[value] * 3]), "b": ("time", np.int8([value]))}, {"time": [value]})

    series = Series.create(tmp_path / "a.nc", fields(1.0))
    with series.path.open("ab") as file:
        file.write(b"\xff" * 13)
    assert loaded(series.path).sizes["time"] == 1
    series.append(fields(2.0))
    xr.testing.assert_equal(loaded(series.path), xr.concat([fields(1.0), fields(2.0)], "time"))


def test_settings_run_again_to_the_same_numbers_even_from_data_in_memory(tmp_path):
    analysis = blinova.open_fields("sample:era5-2017").isel(member=3, time=[0])
    first = blinova.run(case() | {"initial": {"file": analysis}}, tmp_path / "first").load()
    xr.testing.assert_equal(blinova.run(tmp_path / "first" / "settings.nml"), first)


def test_the_start_and_the_end_are_written_and_times_between_steps_are_interpolated():
    result = blinova.run(case(hours=7.25))
    assert ((result["time"] - result["time"][0]) / np.timedelta64(1, "h")).values.tolist() == [0, 6, 7.25]
    steps = blinova.run(case(hours=7.5), overrides={"run.output_hours": 0})
    np.testing.assert_allclose(result["zg"][-1], steps["zg"][-2:].mean("time"), rtol=1e-14)


def test_the_time_mean_is_that_of_its_samples_and_rates_are_means_between_outputs(tmp_path):
    result = blinova.run(case("spectral", 18, mean_from_hours=6), tmp_path).load()
    mean = loaded(tmp_path / "mean.nc").isel(time=0)
    np.testing.assert_allclose(mean["ta"], result["ta"][1:].mean("time"), rtol=1e-14)
    np.testing.assert_allclose(mean["pr"], result["pr"][2:].mean("time"), atol=1e-18)
    assert mean["pr"].max() > 1e-5
    assert mean["time"] == result["time"][2]


def test_the_result_says_what_it_was_made_from():
    result = blinova.run(case(hours=0, precision="single", extras=["vorticity", "state"]))
    assert json.loads(result.attrs["input_checksums"])[0][0] == "era5-2017.nc"
    assert (result.attrs["blinova_version"], result.attrs["format_version"]) == (blinova.__version__, 1)
    assert result["zg"].dims == ("time", "plev", "lat", "lon")
    assert result["zg"].dtype == np.float32
    assert {"vorticity", "state_ua"} <= set(result)


def test_noise_is_seeded_and_of_the_size_asked():
    def wind(**noise):
        return blinova.run(case(hours=0) | {"initial": ANALYSIS | noise})["ua"]

    assert wind(noise=1e-7, seed=1).equals(wind(noise=1e-7, seed=1))
    assert 1e-8 < abs(wind(noise=1e-7, seed=1) - wind()).max() < 1e-4
    assert not wind(noise=1e-7, seed=1).equals(wind(noise=1e-7, seed=2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"barotropic.diffusion_hours": 3}, "barotropic.diffusion_hours was 12.0, and is now 3.0"),
        ({"initial.member": 1}, "initial.member"),
        ({"run.hours": 6}, "already reached hour 12"),
    ],
)
def test_a_checkpoint_of_other_settings_is_refused_and_nothing_changes(change, message, tmp_path):
    blinova.run(case(hours=12), tmp_path).close()
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(blinova.InputError, match=message):
        blinova.run(case(hours=12), tmp_path, overrides=change, resume=True)
    assert before == {path.name: path.read_bytes() for path in tmp_path.iterdir()}


@pytest.mark.parametrize("name", ["restart.nc", "result.nc"])
def test_a_damaged_run_is_not_resumed(name, tmp_path):
    blinova.run(case(hours=12), tmp_path).close()
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:2000])
    with pytest.raises(blinova.InputError, match=name):
        blinova.run(case(), tmp_path, resume=True)


def test_overwriting_removes_only_what_a_run_wrote(tmp_path):
    blinova.run(case(hours=6, mean_from_hours=0), tmp_path).close()
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(blinova.InputError, match="--overwrite"):
        blinova.run(case(hours=6), tmp_path)
    for start in (tmp_path / "result.nc", tmp_path):
        with pytest.raises(blinova.InputError, match="is an input"):
            blinova.run(case() | {"initial": {"file": start}}, tmp_path, overwrite=True)
    blinova.run(case(hours=6), tmp_path, overwrite=True).close()
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "mean.nc").exists()


def test_a_file_of_the_user_is_never_replaced(tmp_path):
    (tmp_path / "scores.csv").write_text("mine")
    with pytest.raises(blinova.InputError, match="in the way"):
        blinova.run(case(), tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["scores.csv"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("barotropic.trunction=21", "Did you mean 'truncation'?"),
        ("barotropic.truncation=100000", "from 5 to 341"),
        ("initial.file=none.nc", "none.nc"),
        ("initial.time=2017-02-30T00:00", "The file has 4 times"),
        ("barotropic.level=300", "no level 300 hPa"),
        ("output.levels=850", "only 500 hPa"),
        ("verify.file=sample:gfs", "none of the output times"),
        ("verify.regions=moon", "moon"),
        ("verify.regions='speck=1,1.1,1,1.1'", "no point with data in common"),
        ("verify.climatology=sample:relief", "has none of the fields scored"),
        ("verify.climatology=sample:z500-februaries barotropic.level=850", "has none of the fields scored"),
        ("run.output_hours=1e-9 run.hours=1e-7", "at least a millisecond"),
        ("run.hours=1e7 run.output_hours=1", "limit is 1000000"),
        ("run.hours=9e5 run.output_hours=1 barotropic.truncation=213", "GB of output"),
    ],
)
def test_bad_input_gets_one_message_and_nothing_is_written(setting, message, runs, tmp_path, cli):
    words = [word for each in setting.split() for word in ("--set", each)]
    outcome = cli("run", runs / "barotropic.nml", "-o", tmp_path / "run", "--set", "initial.member=0", *words)
    assert outcome.status == 2
    assert message in outcome.err
    assert len(outcome.err.splitlines()) == 1
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(("model", "minutes"), [("barotropic", 1440), ("shallow_water", 180), ("spectral", 1440)])
def test_a_blow_up_says_when_where_and_what_to_do_and_keeps_the_output(model, minutes, tmp_path):
    overrides = {f"{model}.step_minutes": minutes, "run.output_hours": 24, f"{model}.diffusion_hours": 0}
    with pytest.raises(
        blinova.RunError, match=rf"at hour \d+, step \d+: .* at \d+°[NS], \d+°E.* {model}.step_minutes="
    ):
        blinova.run(case(model, 2400), tmp_path, overrides=overrides)
    assert np.isfinite(loaded(tmp_path / "result.nc")["ua"]).all()


def test_the_demo_beats_persistence_and_writes_its_report(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "output" / "demo").mkdir(parents=True)
    outcome = cli("demo")
    assert outcome.status == 0
    assert "persistence" in outcome.out
    folder = tmp_path / "output" / "demo-2"
    scores = pd.read_csv(folder / "scores.csv")
    assert list(scores) == ["source", "variable", "level", "region", "lead_hours", "score", "value"]
    rmse = scores.query("variable == 'zg' and region == 'nh' and lead_hours == 24 and score == 'rmse'")
    assert rmse.set_index("source")["value"]["forecast"] <= 50
    assert rmse.set_index("source")["value"]["persistence"] == pytest.approx(80, abs=1)
    assert "data:image/png" in (folder / "report.html").read_text()


def test_help_loads_no_large_library():
    script = "import sys\nfrom blinova.cli.main import main\ntry: main(['--help'])\nfinally: print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "blinova.cli.main" in modules
    assert not {"xarray", "matplotlib", "eccodes", "numpy"} & set(modules)


def test_a_run_from_a_ring_is_scored_only_there(tmp_path):
    analysis = blinova.open_fields("sample:era5-2017").isel(member=0)
    ring = analysis.sel(lat=slice(30, 72))
    blinova.run(case() | {"initial": {"file": ring}, "verify": {"file": analysis}}, tmp_path / "globe").close()
    blinova.run(case() | {"initial": {"file": ring}, "verify": {"file": ring}}, tmp_path / "ring").close()
    scores = pd.read_csv(tmp_path / "globe" / "scores.csv")
    assert set(scores["region"]) == {"nh", "global"}
    pd.testing.assert_frame_equal(scores, pd.read_csv(tmp_path / "ring" / "scores.csv"))
    assert set(blinova.verify(tmp_path / "ring" / "result.nc", analysis)["region"]) == {"nh", "global"}


@pytest.mark.parametrize("start", ["0850-01-01", "2261-12-31T18:00", "2300-01-01"])
def test_dates_beyond_the_span_of_nanoseconds_are_kept(start, tmp_path):
    settings = case("shallow_water", 2450, copies=["records"]) | {"initial": {"case": "rest", "time": start}}
    overrides = {"run.output_hours": 1225, "shallow_water.truncation": 5, "shallow_water.step_minutes": 120}
    expected = np.datetime64(start, "s") + np.array([0, 1225, 2450], "timedelta64[h]")
    with blinova.run(settings, tmp_path, overrides=overrides) as result:
        for each in (result, blinova.run(settings, overrides=overrides), blinova.open_fields(tmp_path / "result.nml")):
            np.testing.assert_array_equal(each["time"], expected)


def test_a_member_of_an_analysis_that_has_none_is_mentioned(caplog):
    blinova.run(case(hours=0) | {"initial": {"file": "sample:era5-1959", "member": 3}})
    assert "is not an ensemble" in caplog.text


@pytest.mark.parametrize(
    ("copy", "name", "data"), [("grads", "result.ctl", "result.dat"), ("records", "result.nml", "result.rec")]
)
def test_the_data_behind_a_descriptor_count_as_input(copy, name, data, tmp_path):
    blinova.run(case(hours=6, copies=[copy]), tmp_path / "first").close()
    second = case(hours=0) | {"initial": {"file": tmp_path / "first" / name}}
    with blinova.run(second, tmp_path / "second") as result:
        assert [each for each, _ in json.loads(result.attrs["input_checksums"])] == [name, data]
    blinova.run(
        case(hours=6, copies=[copy]), tmp_path / "first", overrides={"initial.member": 1}, overwrite=True
    ).close()
    with pytest.raises(blinova.InputError, match="names other data now"):
        blinova.run(second, tmp_path / "second", resume=True)


@pytest.mark.parametrize("room", [9_000, 200_000])
def test_a_full_disk_leaves_the_earlier_output_whole_and_the_run_resumes(room, tmp_path):
    """A limit on the size of a file stands for the disk. The smaller stops a checkpoint, and the larger an output."""
    resource = pytest.importorskip("resource")
    path = tmp_path / "full"
    blinova.run(case(hours=6 if room > 100_000 else 0), path).close()
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        with pytest.raises(blinova.RunError, match="cannot be written"):
            blinova.run(case(), path, resume=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    whole, kept = blinova.run(case()), loaded(path / "result.nc")
    xr.testing.assert_equal(kept, whole.isel(time=slice(kept.sizes["time"])))
    xr.testing.assert_equal(blinova.run(case(), path, resume=True).load(), whole)
