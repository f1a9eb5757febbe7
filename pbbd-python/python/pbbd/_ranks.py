"""The ranks of one LAMMPS instance, which succeed or fail together."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import TracebackType
from typing import Any, NoReturn

import numpy as np

from ._errors import InputError, RunError

# Every sum has this length, so that a rank that has failed can join whichever is next.
_LENGTH = 64
# The launcher may drop what a rank has printed just before it aborts.
_SECONDS_TO_PRINT = 0.3


class _FailedElsewhere(Exception):
    """Another rank has met an error."""


class Ranks:
    def __init__(self, lmp: Any) -> None:
        self.size: int = lmp.extract_setting("world_size")
        self.rank: int = lmp.extract_setting("world_rank")
        self._comm = lmp.get_mpi_comm() if self.size > 1 else None
        if self.size > 1 and self._comm is None:
            raise InputError(
                "several ranks need mpi4py, built for the MPI that LAMMPS uses; "
                'install it with `pip install "pbbd[lammps]"`'
            )

    def sum(self, numbers: Sequence[float], *, failed: bool = False) -> list[float]:
        """Each number summed over the ranks. Call it only within ``together``."""
        if self._comm is None:
            return list(numbers)
        own, total = np.zeros(_LENGTH), np.empty(_LENGTH)
        own[: len(numbers)], own[-1] = numbers, failed
        self._comm.Allreduce(own, total)
        if total[-1] and not failed:
            raise _FailedElsewhere
        return total[: len(numbers)].tolist()

    def gather(self, value: Any) -> list[Any]:
        """The value of each rank. Call it only within ``together``."""
        self.sum([])
        return [value] if self._comm is None else self._comm.allgather(value)

    @contextmanager
    def together(self) -> Iterator[None]:
        """If any rank raises within this, all do, with the first one's message."""
        if self._comm is None:
            yield
            return
        own: BaseException | None = None
        try:
            yield
            self.sum([])
            return
        except _FailedElsewhere:
            pass
        except BaseException as error:  # noqa: BLE001
            own = error
            self.sum([], failed=True)
        told = own and (isinstance(own, InputError), str(own) or repr(own))
        errors = self._comm.allgather(told)
        if own and all(error == told for error in errors):
            raise own
        rank, (is_input, message) = next(x for x in enumerate(errors) if x[1])
        raise (InputError if is_input else RunError)(f"rank {rank}: {message}") from own

    def abort(self) -> NoReturn:
        """End all ranks."""
        sys.stdout.flush()
        sys.stderr.flush()
        if self._comm is not None:
            time.sleep(_SECONDS_TO_PRINT)
            self._comm.Abort(1)
        raise SystemExit(1)

    def abort_on_uncaught_errors(self) -> None:
        """The other ranks would wait for ever for one whose script has ended."""
        earlier = sys.excepthook

        def hook(
            kind: type[BaseException], error: BaseException, trace: TracebackType | None
        ) -> None:
            earlier(kind, error, trace)
            self.abort()

        if self._comm is not None:
            sys.excepthook = hook
