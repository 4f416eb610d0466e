"""Nodal prices averaged over nodes, over time and over each area's load."""

import numpy as np
import pandas as pd

from hydromkt.equations import implements
from hydromkt.results.schedule import Schedule


@implements("bregadioli", 47, 48)
def mean_prices(s: Schedule) -> dict[str, pd.DataFrame]:
    price = np.array(list(s.price.values()))
    spread = {"price": price.mean(axis=0), "least": price.min(axis=0), "most": price.max(axis=0)}
    return {
        "period_prices": pd.DataFrame({"period": s.system.time.periods, **spread}),
        "node_prices": pd.DataFrame(
            {"node": list(s.price), "price": price @ s.hours / s.hours.sum()}
        ),
    }


@implements("santos", 21)
def area_prices(s: Schedule) -> pd.DataFrame:
    """Weighted by each bus's demand. An area with none takes the plain mean."""
    area_of, price = s.system.places.area_of, np.array(list(s.price.values()))
    areas = np.array([area_of[bus] for bus in s.system.nodes])
    frames = []
    for area in dict.fromkeys(area_of.values()):
        weights = s.node_demand[areas == area].clip(min=0)
        weights[:, weights.sum(axis=0) == 0] = 1.0
        mean = np.average(price[areas == area], axis=0, weights=weights)
        frames.append(pd.DataFrame({"period": s.system.time.periods, "area": area, "price": mean}))
    return pd.concat(frames).sort_values("period", kind="stable", ignore_index=True)
