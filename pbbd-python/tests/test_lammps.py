"""The forces in LAMMPS, on one rank here and on several in `lammps_cases.py`."""

import subprocess
import sys
from typing import Any

import lammps_cases
import numpy as np
import pytest
from common import COMMAND, MEDIUM
from lammps import lammps
from lammps_cases import crystal, gathered

import pbbd
from pbbd.lammps import attach


def on_ranks(count: int, *names: str) -> subprocess.CompletedProcess[str]:
    launcher = [str(COMMAND.with_name("mpiexec")), "-n", str(count), sys.executable]
    return subprocess.run(
        [*launcher, lammps_cases.__file__, *names],
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )


def fit_a_potential() -> None:
    fraction = 16 * np.pi / 3 / lammps_cases.SIDE**3
    lattice = {"structure": "fcc", "cells": 2, "volume_fraction": fraction}
    stages = [
        {"type": "lattice", "charge": 700, "displacement": 0.25, **lattice},
        {"type": "brownian", "steps": 1500, "dt": 0.002},
    ]
    pipeline = {"medium": lammps_cases.MEDIUM, "interaction": {"type": "fitted"}}
    pbbd.run({**pipeline, "stages": stages}, output="small", progress=False)


@pytest.mark.parametrize(
    ("count", "names"),
    [
        (2, ["sheared", "fitted", "failure"]),
        (3, ["closed_slit", "empty_rank", "failure"]),
    ],
)
def test_ranks_agree_with_the_whole_and_fail_together(
    count: int, names: list[str]
) -> None:
    if "fitted" in names:
        fit_a_potential()
    done = on_ranks(count, *names)
    assert done.returncode == 0, done.stderr


def test_an_error_in_the_script_of_one_rank_ends_all() -> None:
    done = on_ranks(2, "lone_failure")
    assert done.returncode != 0 and "a fault in the script" in done.stderr


def test_one_rank_raises_too() -> None:
    lammps_cases.failure()


@pytest.mark.parametrize("interaction", ["pair-sum", "spectral"])
def test_an_overlap_adds_a_spring_to_the_force_at_contact(interaction: str) -> None:
    lmp = lammps(cmdargs=["-log", "none", "-screen", "none"])
    lmp.commands_string("""
        atom_modify map yes
        region box block 0 9 0 8 0 7
        create_box 2 box
        create_atoms 1 single 2 4 3
        create_atoms 2 single 3.7 4 3
        mass * 1
        timestep 0.004
        compute stress all pressure NULL virial
        thermo_style custom step c_stress[1]
    """)
    settings: dict[str, Any] = {"medium": MEDIUM, "interaction": {"type": interaction}}
    attach(lmp, charge={"1": 90, "2": 60}, radius=[1.1, 0.7], **settings)
    lmp.command("run 0")
    touching = pbbd.solve(
        np.array([[2, 4, 3], [3.8007, 4, 3]]),
        box=[9, 8, 7],
        charge=[90, 60],
        radius=[1.1, 0.7],
        **settings,
    )
    spring = 0.1 / (2 * 0.004)
    assert gathered(lmp, "f", 3)[1, 0] == pytest.approx(
        touching.forces[1, 0] + spring, rel=2e-3
    )
    assert touching.pressure_tensor is not None
    assert lmp.numpy.extract_compute("stress", 0, 1)[0] == pytest.approx(
        touching.pressure_tensor[0, 0] + 1.7 * spring / (9 * 8 * 7), rel=1e-2
    )


@pytest.mark.parametrize(
    ("setup", "settings", "words"),
    [
        ("units real", {}, "units lj"),
        ("boundary p p f", {}, "boundary p p p"),
        ("", {"walls": {}}, "boundary p p f"),
        ("", {"charge": [1, 2, 3]}, "one number for each of the 32 atoms"),
        ("", {"types": ["A"]}, "2 atom types"),
        ("", {"cutoff": -1}, "cutoff"),
        ("", {"medium": {"kapa": 1}}, "did you mean `kappa`"),
        ("", {"interaction": {"type": "yukawa"}}, "across ranks"),
        ("", {"interaction": {"type": "fitted"}}, "`load`"),
    ],
)
def test_bad_settings_are_refused(
    setup: str, settings: dict[str, Any], words: str
) -> None:
    lmp = crystal(2, setup)
    with pytest.raises(pbbd.InputError, match=words):
        attach(lmp, **{"medium": MEDIUM, **settings})
    assert not lmp.has_id("fix", "pbbd")
