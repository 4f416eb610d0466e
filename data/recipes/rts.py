"""The IEEE Reliability Test System's network and demand, as the RTS cases share them."""

from pathlib import Path

import pandas as pd

import hydromkt as hm
from hydromkt.formats.folder import write_folder
from hydromkt.paths import CASES

HERE = Path(__file__).parent
# Our own: each hour's demand, in percent of the peak.
DAY = [
    67,
    63,
    60,
    59,
    59,
    62,
    74,
    88,
    93,
    95,
    95,
    94,
    93,
    93,
    92,
    93,
    97,
    100,
    100,
    96,
    91,
    83,
    73,
    65,
]
# Our own: where each of an area's buses goes on the chart.
_X = [1, 4, 0, 2, 3.5, 7, 7.5, 7.5, 3, 5, 3, 5, 7.5, 3, 0, 1.3, 0, 1.5, 3.3, 5, 3.3, 5.2, 7, 0, 8.5]
_Y = [
    0,
    0,
    3,
    1.9,
    1.2,
    2.8,
    0,
    1.6,
    3.2,
    3.2,
    4.6,
    4.6,
    5,
    6,
    6.2,
    7.2,
    8.6,
    9.8,
    7.4,
    7.6,
    9.2,
    9.8,
    7.6,
    4.6,
    9,
]


def network(areas: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """Buses, lines and peak loads of the first one, two or three areas. Bus 213 is in area 2."""
    buses = pd.read_csv(HERE / "rts_buses.csv").query("bus // 100 <= @areas")
    area, place = buses.bus // 100, buses.bus % 100 - 1
    peaks = buses[buses.peak_load_mw > 0].set_index("bus").peak_load_mw
    buses = buses[["bus"]].assign(
        area="area " + area.astype(str),
        reference=buses.bus == 113,
        x=place.map(_X.__getitem__) + area.map({1: 0, 2: 12, 3: 6}),
        y=place.map(_Y.__getitem__) + area.map({1: 0, 2: 0, 3: 12}),
    )
    lines = pd.read_csv(HERE / "rts_lines.csv")
    return buses, lines[lines.from_bus.isin(buses.bus) & lines.to_bus.isin(buses.bus)], peaks


def bids(peaks: pd.Series, shares: list[float], prices: list[float]) -> pd.DataFrame:
    """Each bus bids its load in blocks: `shares` of it, at `prices`."""
    return pd.DataFrame(
        {
            "consumer": f"demand {bus}",
            "node": bus,
            "period": hour,
            "block": block,
            "quantity_mw": round(peak * percent / 100 * share, 2),
            "price_per_mwh": price,
        }
        for bus, peak in peaks.items()
        for hour, percent in enumerate(DAY, 1)
        for block, (share, price) in enumerate(zip(shares, prices, strict=True), 1)
    )


def blocks(unit: object, capacity: float, shares: list[float], prices: list[float]) -> list[dict]:
    return [
        {
            "unit": unit,
            "block": k,
            "quantity_mw": round(capacity * s, 2),
            "price_per_mwh": round(p, 2),
        }
        for k, (s, p) in enumerate(zip(shares, prices, strict=True), 1)
    ]


def write(case: hm.Case, readme: str) -> None:
    write_folder(case, CASES / case.name)
    (CASES / case.name / "README.md").write_text(f"# {case.name}\n\n{readme}", encoding="utf-8")
