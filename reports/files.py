"""Writing files so that a reader never finds half of one."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yields a path to write to, which becomes `target` only if the block finishes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{os.getpid()}.{threading.get_ident()}.draft")
    try:
        yield draft
        try:
            draft.replace(target)
        except PermissionError as error:
            raise PermissionError(f"Cannot replace {target}. If it is open in another program, close it.") from error
    finally:
        draft.unlink(missing_ok=True)
