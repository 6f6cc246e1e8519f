"""What a study asks of one run, and what it keeps of it."""

import io
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple, Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from tpa.model.problem import Problem
from tpa.search import Settings


class Task(NamedTuple):
    key: str
    """Equal for two tasks only if either can stand for the other. Safe as a file name."""
    problem: Problem
    settings: Settings
    time_limit: float


@dataclass(frozen=True)
class Trace:
    """A run's points, as internal values in the order found, and the time of each."""

    status: str
    message: str = ""
    seconds: float = 0.0
    values: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 0), dtype=np.int64))
    found_at: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    attained: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """As in `Bounds`; empty if it is not known."""

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez_compressed(buffer, **vars(self))
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Raises ValueError if the bytes are damaged."""
        try:
            with np.load(io.BytesIO(data), allow_pickle=False) as saved:
                words = str(saved["status"]), str(saved["message"])
                points = saved["values"], saved["found_at"]
                attained = saved.get("attained", np.empty(0, dtype=np.int64))
                return cls(*words, float(saved["seconds"]), *points, attained)
        except (BadZipFile, EOFError, KeyError, OSError, RuntimeError, zlib.error) as error:
            raise ValueError(f"damaged run: {error}") from None
