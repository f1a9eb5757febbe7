"""Reads each particle file in a folder with pbbd and with another reader.

The readers disagree on where a box's origin lies, so positions must agree up to one
common shift and periodic images.

Usage: foreign.py PBBD FOLDER FILES
"""

import sys
from pathlib import Path

import numpy as np
from ase.io.extxyz import key_val_str_to_dict  # type: ignore
from readers import Seen, run_pbbd, with_ase, with_gsd, with_mdanalysis

# For a file in which the other reader finds no box.
SUPPLIED_BOX = [50.0, 60.0, 70.0]


def with_types(path: Path, text: str, folder: Path) -> Path:
    """The dump, or a copy with the `type` column that ASE insists on."""
    if " type" in text:
        return path
    lines, in_atoms = [], False
    for line in text.splitlines():
        is_item = line.startswith("ITEM:")
        in_atoms = line.startswith("ITEM: ATOMS") if is_item else in_atoms
        lines.append(line + (" type" if is_item else " 1") * in_atoms)
    copy = folder / path.name
    copy.write_text("\n".join(lines) + "\n")
    return copy


def with_another_reader(path: Path, folder: Path) -> Seen | None:
    """None for a file that holds no particles."""
    text = path.read_bytes().decode("latin-1")
    if path.suffix == ".gsd":
        return with_gsd(path)
    if text.startswith("ITEM:"):
        return with_ase(with_types(path, text, folder), "lammps-dump-text")
    if "xlo xhi" in text:
        rows = text.split("\nAtoms")[1].splitlines()[1:]
        width = len(next(row for row in rows if row.strip()).split())
        # In every common style, x, y and z come last but for the image counts.
        skipped = [f"skip{n}" for n in range(width - (8 if width > 7 else 5))]
        columns = " ".join(["id", "type", *skipped, "x", "y", "z"])
        style = {} if "Atoms # full" in text else {"atom_style": columns}
        return with_mdanalysis(path, "DATA", **style)
    if path.suffix != ".xyz":
        return None
    try:
        return with_ase(path, "extxyz")
    except (ValueError, KeyError, OSError):
        # ASE stops at names that are no elements, and at some kinds of column.
        lines = text.rstrip().splitlines()
        start = max(n for n, line in enumerate(lines) if line.strip().isdigit())
        keys = key_val_str_to_dict(lines[start + 1])
        cell = keys["Lattice"].T if "Lattice" in keys else None
        return Seen(np.loadtxt(lines[start + 2 :], usecols=(1, 2, 3)), cell)


def compare(program: Path, folder: Path, path: Path, theirs: Seen) -> tuple[bool, str]:
    read = {"type": "read", "file": str(path.resolve()), "radius": 0.01, "charge": 0}
    box = {"box": SUPPLIED_BOX} if theirs.cell is None else {}
    stages = [read | box, {"type": "write", "file": "read.xyz"}]
    outcome = run_pbbd(program, folder, {"stages": stages})
    cell = np.diag(SUPPLIED_BOX) if theirs.cell is None else theirs.cell
    if outcome.returncode:
        return False, outcome.stderr.strip()
    ours = with_ase(folder / "read.xyz", "extxyz")
    if ours.cell is None or not np.allclose(ours.cell, cell, atol=1e-5):
        return False, "has another box"
    if len(ours.positions) != len(theirs.positions):
        return False, "has another number of particles"
    shift = ours.positions - theirs.positions
    shift -= shift[0].copy()
    error = abs(shift - np.round(shift @ np.linalg.inv(cell)) @ cell).max()
    return error < 1e-5, f"{len(shift)} positions agree to {error:.0e}"


def main() -> int:
    program, folder, files = map(Path, sys.argv[1:])
    verdicts = []
    for path in sorted(path for path in files.iterdir() if path.is_file()):
        theirs = with_another_reader(path, folder)
        if theirs is not None:
            ok, words = compare(program, folder / "foreign" / path.name, path, theirs)
            print(f"{path.name:40} {'' if ok else 'FAILED: '}{words}")
            verdicts.append(ok)
    return 0 if verdicts and all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
