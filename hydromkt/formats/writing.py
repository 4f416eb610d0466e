"""Writing that is safe: whole or not at all, and with users' text kept as text."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from hydromkt.errors import CaseError, Problem
from hydromkt.formats.text_table import guard_text


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    guarded = frame.copy()
    for name, values in frame.items():
        if values.dtype == object or isinstance(values.dtype, pd.StringDtype):
            guarded[name] = values.map(lambda v: guard_text(v) if isinstance(v, str) else v)
    guarded.to_csv(path, index=False, lineterminator="\n")


@contextmanager
def staged(target: Path, stale: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose contents reach `target` only if the block succeeds.

    Entries of `target` named in `stale` are removed then. Its other files are left alone.
    """
    target = target.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # On the target's own file system, so that moving in is a rename.
        home = target if target.is_dir() else target.parent
        scratch = Path(tempfile.mkdtemp(prefix=".hydromkt-", dir=home))
        try:
            (scratch / "new").mkdir()
            yield scratch / "new"
            if target.is_dir():
                _swap_in(scratch, target, stale)
            else:
                (scratch / "new").rename(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        what = f"cannot be written ({error.strerror})"
        raise CaseError(Problem(str(target), what, "Choose a folder you can write to.")) from None


def _swap_in(scratch: Path, target: Path, stale: Iterable[str]) -> None:
    """Move the old entries aside and the new ones in; undo every move if one fails."""
    new, old = scratch / "new", scratch / "old"
    old.mkdir()
    names = sorted(entry.name for entry in new.iterdir())
    outgoing = [name for name in {*names, *stale} if os.path.lexists(target / name)]
    moves = [(target / name, old / name) for name in outgoing]
    moves += [(new / name, target / name) for name in names]
    done = []
    try:
        for source, destination in moves:
            source.rename(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            destination.rename(source)
        raise
