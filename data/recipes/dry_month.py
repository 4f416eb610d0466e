"""Write the case dry-month: python data/recipes/dry_month.py"""

import rts

import hydromkt as hm

DAYS = 28
BLOCKS = [(7, 0.66), (10, 0.92), (3, 1.0), (4, 0.8)]  # hours and load: night, day, peak, evening
THERMAL = {"coal": (500, 18), "gas": (400, 42), "oil": (250, 110), "rationing": (2000, 600)}
# Capacity in MW, MW per m³/s, greatest, initial and end volume in hm³, first inflow in m³/s.
DAMS = {
    "upper": (400, 0.8, 900, 520, 200, 150),
    "middle": (250, 0.45, 30, 20, 20, 30),
    "lower": (350, 0.5, 400, 260, 150, 50),
}
README = """Four weeks of a drought, for the `coordination` study: three dams in a chain, three fuels, and
rationing as a last resort. Each day has four load blocks. **Every number is our own.** Written by
`data/recipes/dry_month.py`.
"""


def make_case() -> hm.Case:
    day_of = {t: (t - 1) // len(BLOCKS) for t in range(1, DAYS * len(BLOCKS) + 1)}
    shape = dict(enumerate(BLOCKS * DAYS, 1))
    below = dict(zip(DAMS, [*list(DAMS)[1:], None], strict=True))
    offers = [b for name, (mw, *_) in DAMS.items() for b in rts.blocks(name, mw, [1], [2])]
    for name, (mw, price) in THERMAL.items():
        offers += rts.blocks(name, mw, [0.25] * 4, [price * f for f in (1, 1.1, 1.2, 1.3)])
    return hm.Case(
        "dry-month",
        description="Our own: three dams planned over four dry weeks",
        options={"study": "coordination"},
        periods=[hours for hours, _ in shape.values()],
        units=[{"unit": n, "kind": "hydro" if n in DAMS else "thermal"} for n in DAMS | THERMAL],
        offers=offers,
        loads=[
            {
                "period": t,
                "load_mw": round((1500 + 6 * d) * shape[t][1] * (0.85 if d % 7 > 4 else 1)),
            }
            for t, d in day_of.items()
        ],
        plants=[
            {
                "plant": name,
                "downstream": below[name],
                "max_volume_hm3": most,
                "initial_volume_hm3": initial,
                "end_volume_hm3": end,
                "max_discharge_m3s": round(mw / rho),
                "productivity_mw_per_m3s": rho,
            }
            for name, (mw, rho, most, initial, end, _) in DAMS.items()
        ],
        inflows=[
            {"plant": name, "period": t, "inflow_m3s": round(dam[-1] * 0.97**d, 1)}
            for name, dam in DAMS.items()
            for t, d in day_of.items()
        ],
    )


if __name__ == "__main__":
    rts.write(make_case(), README)
