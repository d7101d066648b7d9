"""`pchekov calibrate` from the recording to the noise file."""

import pytest
from synthetic_recordings import as_csv, swinging, wandering

from moveit_pchekov.cli.main import main
from moveit_pchekov.risk.calibration import calibrate
from moveit_pchekov.risk.noise import NoiseModel

RECORDING = swinging([wandering(60, 1e-3, 0.2), wandering(60, 1e-3, 0.2, seed=1) + 3e-3])


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text(as_csv(RECORDING))
    return path


def test_the_file_holds_the_fit_and_the_report_the_warnings(table, capsys):
    output = table.with_name("noise.yaml")
    flags = ["--accuracy", "b=0.002", "--accuracy", "0.001", "--step", "0.2"]
    assert main(["calibrate", str(table), "--output", str(output), *flags]) == 0
    expected = calibrate(RECORDING, 0.2, {"a": 0.001, "b": 0.002})
    assert NoiseModel.load(output).to_dict() == expected.noise.to_dict()
    report = capsys.readouterr().out
    assert f"{1000 * expected.joints['a'].held_out_size:.3f}" in report
    assert "warning: b: the error has a bias of +0.003" in report


@pytest.mark.parametrize(
    "flags", [["--accuracy", "wide"], ["--accuracy", "z=1"], ["--joints", "a,z"], ["--step", "0"]]
)
def test_bad_input_leaves_an_earlier_file_alone(table, flags):
    output = table.with_name("noise.yaml")
    output.write_text("earlier")
    assert main(["calibrate", str(table), "--output", str(output), *flags]) == 2
    assert output.read_text() == "earlier"


def test_the_recording_is_never_overwritten(table, capsys):
    metadata = table.with_name("metadata.yaml")
    metadata.write_text("of a bag")
    for recording, output in ((table, table), (table.parent, metadata)):
        assert main(["calibrate", str(recording), "--output", str(output)]) == 2
        assert "would overwrite" in capsys.readouterr().err
    assert (table.read_text(), metadata.read_text()) == (as_csv(RECORDING), "of a bag")
