"""The text of a function or class of the library, for a chapter to show."""

import inspect
import pkgutil
import textwrap
from pathlib import Path

from hydromkt.paths import PACKAGE


def source_of(name: str) -> tuple[str, str]:
    """The file and the code of, for example, `formulations.offers.define_power`."""
    target = pkgutil.resolve_name(f"hydromkt.{name}")
    target = getattr(target, "func", None) or getattr(target, "fget", target)  # a property
    path = Path(inspect.getfile(target)).resolve().relative_to(PACKAGE.parent)
    return path.as_posix(), textwrap.dedent(inspect.getsource(target))
