"""Ctrl-C, other threads and forks."""

import json
import multiprocessing
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from common import COMMAND, MEDIUM, PARTICLES, POSITIONS, SPHERES, YUKAWA

import pbbd

ENDLESS = 10**12

pytestmark = pytest.mark.filterwarnings("ignore:`dt` is too large")


def pipeline(steps: int) -> dict[str, Any]:
    brownian = {"type": "brownian", "steps": steps, "dt": 1e-5}
    return {"medium": MEDIUM, "interaction": YUKAWA, "stages": [PARTICLES, brownian]}


class Interrupter:
    """Has another thread press Ctrl-C, which it can only while the GIL is free."""

    def __init__(self) -> None:
        self.pool = ThreadPoolExecutor(1)
        self.pressed = False

    def __call__(self, label: str, done: int, total: int) -> None:
        if done and not self.pressed:
            self.pressed = True
            self.pool.submit(self.press)

    def press(self) -> None:
        time.sleep(0.02)
        signal.raise_signal(signal.SIGINT)


@pytest.fixture(autouse=True)
def ctrl_c_is_heard() -> None:
    # A shell starts a job in the background with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def test_ctrl_c_leaves_a_run_that_resumes() -> None:
    with pytest.raises(KeyboardInterrupt):
        pbbd.run(pipeline(ENDLESS), "out", progress=Interrupter())
    assert not json.loads(Path("out/summary.json").read_bytes())["finished"]
    with pytest.raises(KeyboardInterrupt):
        pbbd.run(pipeline(ENDLESS), "out", resume=True, progress=Interrupter())
    # Only a checkpoint beyond the first step can make this too short.
    with pytest.raises(pbbd.InputError, match="steps"):
        pbbd.run(pipeline(1), "out", resume=True)


def test_ctrl_c_leaves_a_simulation_at_a_whole_step() -> None:
    stopped, unbroken = (pbbd.Simulation.from_pipeline(pipeline(0)) for _ in range(2))
    with pytest.raises(KeyboardInterrupt):
        stopped.run(ENDLESS, progress=Interrupter())
    stopped.step()
    unbroken.run(stopped.steps)
    np.testing.assert_array_equal(stopped.positions, unbroken.positions)


def test_the_command_saves_on_ctrl_c() -> None:
    Path("long.yaml").write_text(json.dumps(pipeline(ENDLESS)))
    arguments = [str(COMMAND), "long.yaml", "--output", "out"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            next(line for line in process.stderr if line.startswith("stage 0"))
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=30) == 1
            assert "--resume" in process.stderr.read()
        finally:
            process.kill()


def forces(_: int = 0) -> bytes:
    settings: dict[str, Any] = {"medium": MEDIUM, "interaction": {"type": "spectral"}}
    return pbbd.solve(POSITIONS, **SPHERES, **settings).forces.tobytes()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forks_give_the_same_bits() -> None:
    expected = forces()
    with multiprocessing.get_context("fork").Pool(1) as children:
        assert children.apply_async(forces).get(timeout=60) == expected
    pbbd.set_threads(3)
    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(forces, range(3))) == {expected}
    pbbd.set_threads(None)
