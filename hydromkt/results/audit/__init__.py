"""The audit: recompute every rule from the case and the result's tables alone.

Nothing here may import `formulations`, and each rule is stated in another way than there: as
plain conditions on a finished schedule.
"""

import pandas as pd

from hydromkt.results.audit import market, river, units
from hydromkt.results.audit.findings import tabulate
from hydromkt.results.schedule import Schedule


def audit(schedule: Schedule, objective: float) -> pd.DataFrame:
    """One row per rule, with its worst violation and where that is."""
    return tabulate(
        [
            *market.check(schedule, objective),
            *units.check(schedule),
            *river.check(schedule),
        ]
    )
