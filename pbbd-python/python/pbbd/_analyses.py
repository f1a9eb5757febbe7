"""The stages that need no configuration, as functions that leave no files."""

import json
import tempfile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _settings
from ._errors import by_keyword
from ._run import Run, run
from ._settings import Settings
from ._tables import Table


class Analysis:
    """What one stage found. Each result is an attribute too, as in ``cell.z_eff``."""

    results: dict[str, Any]
    """The stage's entry of ``summary.json``."""
    curves: dict[str, Table]
    """The columns of each of its CSV files, as arrays."""

    def __init__(self, finished: Run) -> None:
        self.results = finished.summary["stages"][0]
        self.curves = dict(finished.curves)
        self._page = finished._repr_html_()

    def __getattr__(self, name: str) -> Any:
        results = vars(self).get("results", {})
        if name not in results:
            raise AttributeError(f"there is no {name!r}; there are {list(results)}")
        return results[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.results]

    def __repr__(self) -> str:
        numbers = {k: v for k, v in self.results.items() if isinstance(v, float)}
        return f"<pbbd.Analysis {numbers}, with curves {list(self.curves)}>"

    def _repr_html_(self) -> str:
        return self._page


def _analyse(
    stage: Settings, medium: Settings, interaction: Settings | None = None
) -> Analysis:
    settings = _settings.pipeline(stage, medium=medium, interaction=interaction)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        by_keyword(),
    ):
        return Analysis(run(json.loads(settings), folder))


def cell_model(*, medium: Settings, volume_fraction: float, **keys: Any) -> Analysis:
    """Solve the cell model of one sphere.

    It takes the keys of the stage ``cell-model``, such as ``charge``, ``radius`` and
    ``surface``. It gives ``z_eff``, ``kappa_eff``, ``pressure``, ``psi_surface`` and
    ``psi_edge``, and the curves ``cell_potential`` and ``cell_ions``.
    """
    stage = _settings.stage("cell-model", volume_fraction=volume_fraction, **keys)
    return _analyse(stage, medium)


def pair_force(
    distances: ArrayLike,
    *,
    medium: Settings,
    interaction: Settings | None = None,
    **keys: Any,
) -> Analysis:
    """Find the force between two spheres alone, at rising ``distances`` of the centres.

    It takes the keys of the stage ``pair-force``, such as ``charge``, ``radius`` and
    ``surface``. ``curves["pair_force"]`` has the columns ``distance``, ``force`` and
    ``force_error``. ``z_eff`` and ``kappa_eff`` are those of a Yukawa fit, if one fits.
    """
    listed = [distances] if np.isscalar(distances) else distances
    stage = _settings.stage("pair-force", distances=listed, **keys)
    return _analyse(stage, medium, interaction)
