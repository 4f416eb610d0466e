"""Read a deck, part by part, into the tables of a case."""

from importlib.util import find_spec
from pathlib import Path

from hydromkt.case.case import Case
from hydromkt.errors import CaseError, Problem
from hydromkt.formats.dessem import electric, future, hydro, market, river_rules, thermal, waterways
from hydromkt.formats.dessem.deck import Deck

GAP = 0.005
CUT_TOLERANCE = 0.006  # which halves the number of production cuts
# In this order, since later parts name what earlier ones made.
_PARTS = (
    market.read_areas,
    market.read_contracts,
    market.read_renewables,
    hydro.read_plants,
    waterways.read_waterways,
    thermal.read_units,
    river_rules.read_rules,
    electric.read_reserves,
    electric.read_constraints,
    future.read_cuts,
)


def is_deck(folder: Path) -> bool:
    return any(path.name.lower() in ("dessem.arq", "entdados.dat") for path in folder.iterdir())


def read_deck(folder: Path) -> Case:
    if not find_spec("idessem"):
        remedy = "Install hydromkt with its dessem extra: pip install 'hydromkt[dessem]'."
        raise CaseError(Problem(str(folder), "reading a deck needs idessem", remedy))
    deck = Deck(folder)
    for part in _PARTS:
        try:
            part(deck)
        except CaseError:
            raise
        except (TypeError, LookupError, ValueError, AttributeError, StopIteration) as error:
            what = f"a record has a blank, misplaced or unknown value ({error!r})"
            raise CaseError(Problem(deck.reading, what, "Check it against its columns.")) from error
    deck.list_the_rest()
    return Case(
        f"dessem-{deck.start:%Y-%m-%d}",
        description="From a DESSEM deck, at the level of areas. Money is in R$",
        options={"study": "dispatch", "head": "cuts", "gap": GAP, "cut_tolerance": CUT_TOLERANCE},
        periods=deck.hours,
        **deck.tables,
    )
