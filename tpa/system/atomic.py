"""Writing a file in one step."""

import os
import uuid
from pathlib import Path


def write_whole(path: Path, data: bytes) -> None:
    """A reader, another writer or a crash sees the old file or the new one, never a part."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
