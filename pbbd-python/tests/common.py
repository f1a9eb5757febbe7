"""What several tests start from."""

import importlib.util
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

REPOSITORY = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("pbbd")

MEDIUM = {"bjerrum_length": 0.012, "kappa": 1.3}
WATER = {"salt": "0.05 mM", "temperature": "298 K", "permittivity": 78.4}
YUKAWA = {"type": "yukawa"}
POSITIONS = [[2.0, 3.0, 3.0], [5.1, 3.4, 2.7], [3.3, 6.2, 4.9]]
SPHERES: dict[str, Any] = {
    "box": [8.0, 9.0, 7.5],
    "charge": [400, 650, -200],
    "radius": [1.0, 1.2, 0.8],
}
PARTICLES = {"type": "particles", "positions": POSITIONS, **SPHERES}


def command(*arguments: Any) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [COMMAND, *arguments], capture_output=True, text=True, timeout=300, check=False
    )


def example(name: str) -> ModuleType:
    file = REPOSITORY / f"examples/python/{name}.py"
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
