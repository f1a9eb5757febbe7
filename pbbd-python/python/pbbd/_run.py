"""Whole pipelines."""

import html
import json
import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from . import _native
from ._progress import Listener, Progress
from ._settings import Settings, plain
from ._spheres import Spheres, Units, spheres_from
from ._tables import Snapshot, Table, Tables


class Run:
    """A finished run. As the last value of a notebook's cell, it shows its report."""

    output: Path
    """The folder with all its files."""
    summary: dict[str, Any]
    """The content of ``summary.json``."""
    curves: Mapping[str, Table]
    """The columns of each CSV file as arrays, as in ``curves["msd"]["time"]``."""
    spheres: Spheres | None
    """The last configuration. A sweep has none."""
    units: Units

    def __init__(self, output: Path, spheres: Spheres | None, units: Units) -> None:
        self.output, self.spheres, self.units = output.absolute(), spheres, units
        self.summary = json.loads((self.output / "summary.json").read_bytes())
        stages = self.summary.get("stages", [self.summary])
        files = [name for stage in stages for name in stage.get("files", [])]
        self.curves = Tables(self.output, files)
        self._report = Snapshot(self.output / "report.html")

    def __repr__(self) -> str:
        return f"<pbbd.Run in {self.output}>"

    def _repr_html_(self) -> str:
        # The frame keeps the report's style sheet away from the notebook.
        return (
            f'<iframe sandbox srcdoc="{html.escape(self._report.text())}" '
            'title="pbbd report" style="width:100%;height:40em;border:0"></iframe>'
        )


def run(
    pipeline: str | os.PathLike[str] | Settings,
    output: str | os.PathLike[str] | None = None,
    *,
    set: Settings | None = None,
    resume: bool = False,
    progress: Progress = True,
) -> Run:
    """Run a pipeline or a sweep, with the same files and bytes as the command.

    Ctrl-C writes a checkpoint and raises ``KeyboardInterrupt``.

    Args:
        pipeline: The path of a YAML file, or a dict with the same content. A dict's
            input files are relative to the working directory.
        output: The folder for all results, in place of the pipeline's ``output``.
        set: Values to change, as ``--set`` does: ``{"medium.kappa": 2}``.
        resume: Go on from the last checkpoint, if there is one.
        progress: Whether to show progress on standard error, or a function that
            is called with ``(label, done, total)`` up to 20 times a second.

    Raises:
        InputError: The pipeline is wrong; this is found before any long work.
        RunError: It failed while running.
    """
    if isinstance(pipeline, Mapping):
        name, text = "pipeline", json.dumps(plain(pipeline))
    elif isinstance(pipeline, (str, os.PathLike)):
        name, text = os.fsdecode(pipeline), None
    else:
        raise TypeError(f"pipeline: give a path or a dict, not {pipeline!r:.60}")
    if not isinstance(set, Mapping | None):
        raise TypeError('set: give a dict, such as {"medium.kappa": 2}')
    changes = [
        f"{key}={json.dumps(plain(value, key), ensure_ascii=False)}"
        for key, value in (set or {}).items()
    ]
    folder = None if output is None else os.fsdecode(output)
    with closing(Listener(progress)) as listener:
        written, arrays, scales = _native.run(
            name, text, folder, changes, bool(resume), listener
        )
    return Run(Path(written), spheres_from(arrays) if arrays else None, Units(*scales))
