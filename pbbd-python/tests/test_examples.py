"""The scripts of `examples/python`, against what is known exactly."""

import numpy as np
import pytest
from common import YUKAWA, example


@pytest.mark.parametrize("kappa", [0.5, 2.0])
def test_pair_forces_keep_the_cauchy_relation(kappa: float) -> None:
    ratio = example("elastic_constants").constants(kappa, YUKAWA, 0.002)[4]
    assert ratio == pytest.approx(1, abs=5e-3)


def test_yukawa_phonons_match_the_lattice_sum() -> None:
    script = example("phonons")
    # These fit into three cubic cells, where phonopy does not interpolate.
    cubic = np.array(
        [[1, 0, 0], [1 / 3, 0, 0], [2 / 3, 1 / 3, 0], [1 / 3, 1 / 3, 1 / 3]]
    )
    primitive = (1 - np.eye(3)) / 2
    found = script.springs(YUKAWA, cubic @ primitive)

    kappa, length = script.MEDIUM["kappa"], script.MEDIUM["bjerrum_length"]
    sites = np.mgrid[-14:15, -14:15, -14:15].reshape(3, -1).T @ primitive
    sites = sites[sites.any(axis=1)]
    r = script.SIDE * np.linalg.norm(sites, axis=1)
    u = length * (script.CHARGE / (1 + kappa)) ** 2 * np.exp(-kappa * (r - 2)) / r
    across = -u * (1 + kappa * r) / r**2
    along = u * (2 + 2 * kappa * r + (kappa * r) ** 2) / r**2
    line = script.SIDE * sites / r[:, None]
    hessians = np.einsum("n,ni,nj->nij", along - across, line, line)
    hessians += across[:, None, None] * np.eye(3)
    weights = 1 - np.cos(2 * np.pi * cubic @ sites.T)
    exact = np.linalg.eigvalsh(np.einsum("qn,nij->qij", weights, hessians))
    np.testing.assert_allclose(np.sqrt(found), np.sqrt(exact), rtol=1e-3)


def test_tracked_spheres_have_nearly_the_true_forces(
    capsys: pytest.CaptureFixture[str],
) -> None:
    example("tracked_forces").main()
    words = capsys.readouterr().out.split()
    assert words[0] == "19" and float(words[-3].rstrip("%")) < 5
