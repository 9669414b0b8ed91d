"""Write files so that a failure loses nothing."""

import os
import shutil
import stat
import time
import uuid
from contextlib import suppress
from pathlib import Path

from problems.errors import ProblemError

# Windows' "access denied" and "sharing violation": it replaces no file that a program has open.
_HELD_OPEN = (5, 32)
# Seconds between tries. A virus scanner or an indexer lets go of a new file in a moment.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or pipe is not replaced
            Path(path).write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            _replace(draft, target)
        finally:
            _discard(draft)
    except OSError as error:
        raise cannot_write(path, error) from None


def cannot_write(path: str | os.PathLike[str], error: OSError) -> ProblemError:
    advice = "; if it is open in another program, such as Excel, close it" * _is_held_open(error)
    return ProblemError(f"{os.fspath(path)}: cannot be written: {error.strerror}{advice}")


def _is_held_open(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _HELD_OPEN


def _replace(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            draft.replace(target)
            return
        except OSError as error:
            if not _is_held_open(error):
                raise
        time.sleep(pause)
    draft.replace(target)


def _discard(draft: Path) -> None:
    with suppress(OSError):  # as a rule it is gone, having become the target
        draft.chmod(stat.S_IWRITE)  # Windows deletes no file that is read-only
    draft.unlink(missing_ok=True)
