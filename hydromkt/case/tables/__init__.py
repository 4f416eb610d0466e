"""Every table that a case can hold. Importing this package registers them."""

from hydromkt.case.schema import TABLES
from hydromkt.case.tables import limits, market, network, offering, operation, planning, river

__all__ = ["TABLES", "limits", "market", "network", "offering", "operation", "planning", "river"]
