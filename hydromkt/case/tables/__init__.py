"""Every table that a case can hold. Importing this package registers them."""

from hydromkt.case.schema import TABLES
from hydromkt.case.tables import market, network, planning, river

__all__ = ["TABLES", "market", "network", "planning", "river"]
