"""The table in which a reader says what became of its input."""

from dataclasses import dataclass

from hydromkt.case.schema import column, table


@table("provenance", "entry")
@dataclass(frozen=True, kw_only=True)
class Provenance:
    """What became of each file and kind of record of a deck. No model reads it."""

    entry: int = column("Number of the row")
    file: str = column("File in the deck")
    record: str = column("Kind of record")
    fate: str = column("What became of it", choices=("used", "approximated", "ignored"))
    count: int = column("How many")
    note: str | None = column("How, or why", None)
