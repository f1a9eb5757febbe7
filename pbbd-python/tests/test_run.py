"""Pipelines, from Python and from the wheel's command."""

import html
import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from common import MEDIUM, PARTICLES, REPOSITORY, YUKAWA, command

import pbbd


def moving(steps: int, **keys: Any) -> dict[str, Any]:
    brownian = {"type": "brownian", "steps": steps, "dt": 1e-4, **keys}
    return {"medium": MEDIUM, "interaction": YUKAWA, "stages": [PARTICLES, brownian]}


def without_times(value: Any) -> Any:
    if isinstance(value, dict):
        kept = (key for key in value if "seconds" not in key and key != "output")
        return {key: without_times(value[key]) for key in kept}
    return list(map(without_times, value)) if isinstance(value, list) else value


def test_python_and_the_command_give_the_same_bytes() -> None:
    file = REPOSITORY / "pipeline.yaml"
    shorter = [
        "--set",
        "stages.3.steps=110",
        "--set",
        "stages.2.points=31",
        "--threads",
        "1",
    ]
    assert command(file, "--output", "theirs", *shorter).returncode == 0
    run = pbbd.run(file, "ours", set={"stages.3.steps": 110, "stages.2.points": 31})
    files = [name for stage in run.summary["stages"] for name in stage["files"]]
    assert {"forces.csv", "msd.csv", "trajectory.xyz", "final.xyz"} <= set(files)
    for name in files:
        assert Path("ours", name).read_bytes() == Path("theirs", name).read_bytes()
    theirs = json.loads(Path("theirs/summary.json").read_bytes())
    assert without_times(run.summary) == without_times(theirs)
    assert run.spheres and run.spheres.positions.shape == (108, 3)


def test_the_command_keeps_its_exit_status() -> None:
    assert command("--version").stdout.split() == ["pbbd", pbbd.__version__]
    missing = command("absent.yaml")
    assert missing.returncode == 2 and "absent.yaml" in missing.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/large-boxes.md"])
def test_the_python_of_the_manual_runs(page: str) -> None:
    text = (REPOSITORY / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})  # noqa: S102


def test_curves_and_the_report_outlive_a_later_run_in_the_folder() -> None:
    observe = [{"type": "msd", "every": 2}]
    first = pbbd.run(moving(40, observe=observe), "out")
    written = np.genfromtxt("out/msd.csv", delimiter=",", names=True)
    report = Path("out/report.html").read_text(encoding="utf-8")
    pbbd.run(moving(80, observe=observe), "out", set={"seed": 5})
    for column in ("time", "msd"):
        np.testing.assert_array_equal(first.curves["msd"][column], written[column])
    framed = re.search(r'srcdoc="([^"]*)"', first._repr_html_())
    assert framed and html.unescape(framed[1]) == report
    with pytest.raises(KeyError, match="msd"):
        first.curves["mds"]


def test_a_sweep_gives_its_table() -> None:
    cell = {"type": "cell-model", "charge": 900, "volume_fraction": 0.03}
    sweep = {"medium.kappa": np.array([0.5, 2.0])}
    run = pbbd.run({"medium": MEDIUM, "stages": [cell], "sweep": sweep}, "out")
    table = run.curves["sweep"]
    assert list(table["medium.kappa"]) == [0.5, 2.0]
    alone = pbbd.cell_model(
        medium={**MEDIUM, "kappa": 2.0}, charge=900, volume_fraction=0.03
    )
    assert [table[key][1] for key in table if key.endswith("z_eff")] == [alone.z_eff]


def test_progress_reaches_a_function() -> None:
    heard = []
    pbbd.run(moving(25), "out", progress=lambda *news: heard.append(news))
    assert heard[-1] == ("brownian", 25, 25)


def test_a_warning_comes_once_and_from_the_line_of_the_caller() -> None:
    with pytest.warns(pbbd.PbbdWarning) as caught:
        run = pbbd.run(moving(60, dt=0.3), "out")
    assert [str(one.message) for one in caught] == run.summary["warnings"]
    assert {one.filename for one in caught} == {__file__}


def test_errors_name_their_place() -> None:
    Path("bad.yaml").write_text(
        "medium: {bjerrum_length: 0.012, kapa: 1}\nstages: []\n"
    )
    with pytest.raises(pbbd.InputError, match=r"bad\.yaml.*1.*kappa"):
        pbbd.run("bad.yaml")
    with pytest.raises(pbbd.InputError, match=r"stages\.1\.dt: nan"):
        pbbd.run(moving(3, dt=float("nan")))
    with pytest.raises(TypeError, match="pipeline"):
        pbbd.run(3)  # type: ignore[arg-type]
