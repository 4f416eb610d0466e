"""Write a small DESSEM deck: python data/recipes/small_deck.py [FOLDER]"""

import struct
import sys
from pathlib import Path

from hydromkt.paths import ROOT

README = """# A small DESSEM deck

Two areas, four dams and five thermal units, from Saturday 31 January 2026: 48 half-hours, then four
blocks of six hours. **Every name and number is our own.** Only the layout of the files is DESSEM's.
Written by `data/recipes/small_deck.py`, and used by the chapter "A day in Brazil" and by the tests.

```bash
hydromkt new my-deck --from data/decks/small    # the same study, as a folder of tables
```

- Rules 3 and 4 of `operuh.dat` conflict on purpose: from 10:00 to 12:00, ALTO must release at least
  20 m³/s and at most 12.
- `future_cost_cuts.csv` stands in for DECOMP's `mapcut` and `cortdeco`. DESSEM itself cannot run
  this deck.
- `hidr.dat` has the format's fixed 320 records, of which the first four are filled.
"""
ALWAYS = " I       F     "
# Day, hour, half-hour and length of each period.
PERIODS = [(31, t // 2, t % 2, 0.5) for t in range(48)] + [(1, h, 0, 6) for h in (0, 6, 12, 18)]
# Day, hour, and the MW from then on: load in SU and NO, then wind and sun.
PROFILE = [
    (31, 0, 620, 240, 260, 0),
    (31, 6, 720, 270, 220, 60),
    (31, 9, 800, 300, 200, 240),
    (31, 11, 820, 310, 200, 340),
    (31, 14, 860, 320, 160, 200),
    (31, 16, 900, 340, 120, 60),
    (31, 18, 1080, 400, 100, 0),
    (31, 21, 880, 330, 180, 0),
    (31, 23, 720, 270, 240, 0),
    (1, 0, 600, 230, 250, 0),
    (1, 6, 680, 260, 200, 150),
    (1, 12, 760, 290, 150, 170),
    (1, 18, 860, 330, 160, 0),
]
# Downstream plant, least and greatest hm³, fore-bay level (m, m per hm³), tail-race m, machines,
# each one's MW and m³/s, percent full, and the inflow on each day in m³/s.
DAMS = {
    "SERRA": (2, 200, 1000, (500, 0.02), 414, 3, 100, 110, 60, (180, 160)),
    "VALE": (3, 40, 60, (405, 0.1), 358, 2, 90, 200, 50, (20, 20)),
    "FOZ": (0, 20, 30, (355, 0.1), 326, 2, 60, 225, 50, (10, 10)),
    "ALTO": (0, 10, 110, (495, 0.1), 298, 2, 45, 25, 40, (5, 5)),
}
THERMAL_PLANTS = {"CARVAO": 1, "GAS": 1, "CICLO": 2, "OLEO": 2}  # and their areas
# Plant, unit, greatest and least MW, least hours on and off, R$ a start, R$/MWh, and initial MW.
UNITS = [
    (1, 1, 200, 80, 24, 24, 40000, 120, 150),
    (2, 1, 150, 60, 4, 2, 3000, 330, 0),
    (3, 1, 100, 40, 1, 1, 1000, 420, 0),
    (3, 2, 160, 90, 2, 1, 2000, 360, 0),
    (4, 1, 100, 0, 0, 0, 0, 900, 0),
]
CUTS = """cut,constant,1,2,3,4
1,200000000,-110000,-50000,-19000,-125000
2,160000000,-55000,-25000,-9500,-62500
"""


def line(start: str, *fields: tuple[int, int, object]) -> str:
    """Each field is a column counted from 0, a width and a value. Text goes left, numbers right."""
    for column, width, value in fields:
        text = value.ljust(width) if isinstance(value, str) else str(value).rjust(width)
        assert len(start) <= column and len(text) == width, (start, value)
        start = start.ljust(column) + text
    return start.rstrip()


def span(day: int, hour: int, until: tuple[int, int] | None = None) -> str:
    return f"{day:2} {hour:2} 0 " + (f"{until[0]:2} {until[1]:2} 0" if until else " F     ")


def registry() -> bytes:
    records = [bytearray(792) for _ in range(320)]
    for record in records:
        for at, width in ((0, 12), (196, 300), (736, 51), (791, 1)):  # the fields of text
            record[at : at + width] = b" " * width
    for record, (name, dam) in zip(records, DAMS.items(), strict=False):
        below, least, most, forebay, tailrace, machines, mw, m3s, *_ = dam
        record[:12] = name.ljust(12).encode()
        for at, layout, *values in (
            (24, "4i2f", 1, 0, below, 0, least, most),
            (64, "2f", *forebay),
            (84, "f", 26.784),  # km², so that 100 mm in January is 1 m³/s
            (104, "12i", *[100] * 12),
            (152, "2i", 1, machines),
            (176, "f", mw),
            (516, "i", m3s),
            (536, "2fi2f", 0.009, 1.5, 1, tailrace, 0.002),
            (692, "f", tailrace),
            (732, "i", 2),  # the loss is in metres
        ):
            struct.pack_into("<" + layout, record, at, *values)
    return b"".join(records)


def general() -> list[str]:
    rows = ["& Periods: day, hour, half-hour, length, bus network or not"]
    rows += [
        line(
            "TM", (4, 2, d), (9, 2, h), (14, 1, m), (19, 5, float(n)), (29, 1, 0), (33, 6, "MEDIA")
        )
        for d, h, m, n in PERIODS
    ]
    rows += ["& Areas, their loads and deficit costs, and the link between them"]
    for k, (area, name) in enumerate((("SU", "SUL"), ("NO", "NORTE")), 1):
        rows += [line("SIST", (7, 2, k), (10, 2, area), (13, 2, 0), (16, 10, name))]
        rows += [
            line("DP", (4, 2, k), (8, 15, span(d, h)), (24, 10, mw[k - 1])) for d, h, *mw in PROFILE
        ]
        rows += [line("CD", (3, 2, k), (6, 2, 1), (9, 15, ALWAYS), (25, 10, 5000), (35, 10, 100))]
    rows += [line("IA", (4, 2, "SU"), (9, 2, "NO"), (13, 15, ALWAYS), (29, 10, 150), (39, 10, 120))]
    rows += [
        "& Dams, and changes to their registry",
        line("REE", (6, 2, 1), (9, 2, 1), (12, 10, "SUL")),
    ]
    rows += [
        line(
            "UH",
            (4, 3, k),
            (9, 12, name),
            (24, 2, 1),
            (29, 10, dam[8]),
            (39, 1, int(k == 1)),
            (41, 2, "I"),
        )
        for k, (name, dam) in enumerate(DAMS.items(), 1)
    ]
    rows += [
        line("AC", (4, 3, 1), (9, 6, "VOLMAX"), (19, 10, 1200)),
        line("AC", (4, 3, 1), (9, 6, "NUMMAQ"), (19, 5, 1), (24, 5, 4)),
        line("AC", (4, 3, 1), (9, 6, "NUMPOS"), (19, 5, 7)),
        "& Travel time, a pump, maintenance, flood storage and a withdrawal",
        line("TVIAG", (6, 3, 1), (10, 3, 2), (14, 1, "H"), (19, 3, 3), (24, 1, 1)),
        line(
            "USIE",
            (5, 3, 1),
            (9, 2, 1),
            (14, 12, "ELEVAÇÃO"),
            (29, 3, 4),
            (34, 3, 3),
            (39, 10, 0),
            (49, 10, 15),
            (59, 10, 1.6),
        ),
        line("MH", (4, 3, 1), (9, 2, 1), (12, 2, 4), (14, 15, span(31, 22, (1, 6))), (30, 1, 0)),
        line("VE", (4, 3, 2), (8, 15, span(1, 0)), (24, 10, 75)),
        line("DA", (4, 3, 3), (8, 15, ALWAYS), (24, 10, 2)),
        "& Inflexibility, an import and an export",
        line(
            "UT",
            (4, 3, 1),
            (9, 12, "CARVAO"),
            (22, 2, 1),
            (25, 1, 2),
            (27, 15, ALWAYS),
            (47, 10, 100),
            (57, 10, 190),
        ),
        line(
            "CI",
            (3, 3, 1),
            (7, 10, "COMPRA"),
            (18, 5, 1),
            (23, 1, 1),
            (25, 15, ALWAYS),
            (43, 10, 0),
            (53, 10, 50),
            (63, 10, 450),
        ),
        line(
            "CE",
            (3, 3, 2),
            (7, 10, "VENDA"),
            (18, 5, 2),
            (23, 1, 1),
            (25, 15, ALWAYS),
            (43, 10, 0),
            (53, 10, 40),
            (63, 10, 100),
        ),
        "& Electrical constraints: two dams share a line, and the wind farm has a weak one",
    ]
    for code, most in ((1, 520), (2, 230)):
        rows += [
            line("RE", (4, 3, code), (9, 15, ALWAYS)),
            line("LU", (4, 3, code), (8, 15, ALWAYS), (34, 10, most)),
        ]
    rows += [
        line("FH", (4, 3, 1), (8, 15, ALWAYS), (24, 3, plant), (34, 10, 1)) for plant in (1, 2)
    ]
    rows += [line("FR", (4, 3, 2), (10, 15, ALWAYS), (26, 5, 1), (36, 10, 1))]
    return [*rows, "& DESSEM's own tolerances", line("GP", (4, 10, 0.002), (15, 10, 0.002))]


def inflows() -> list[str]:
    rows = [
        "Number of plants",
        "XXX",
        "  4",
        "Their codes",
        "  1   2   3   4",
        "XXX XXX XXX XXX",
        "  1   2   3   4",
    ]
    rows += ["Hour, day, month and year of the start", "XX  XX  XX  XXXX", "00  31  01  2026"]
    rows += ["Day of the week, week of the cuts, weeks, simulation", "X X X X", "1 1 1 0"]
    rows += ["Inflows in m3/s", "Plant            kind   from    to               flow", "XXX"]
    for k, (name, dam) in enumerate(DAMS.items(), 1):
        rows += [
            line("", (0, 3, k), (4, 12, name), (19, 1, 1), (24, 15, span(day, 0)), (44, 9, flow))
            for day, flow in zip((31, 1), dam[-1], strict=True)
        ]
    return [*rows, "FIM"]


def river_rules() -> list[str]:
    def rule(code: int, kind: str, plant: int, initial: object = "") -> list[str]:
        return [
            line("OPERUH REST", (14, 5, code), (21, 1, kind), (40, 10, initial)),
            line(
                "OPERUH ELEM",
                (14, 5, code),
                (20, 3, plant),
                (25, 12, list(DAMS)[plant - 1]),
                (40, 2, 6),
                (43, 5, 1.0),
            ),  # 6 is release
        ]

    def limit(code: int, when: str, least: object = "", most: object = "") -> str:
        return line("OPERUH LIM", (14, 5, code), (20, 15, when), (38, 10, least), (48, 10, most))

    return [
        *rule(1, "L", 3),
        limit(1, ALWAYS, least=100),
        *rule(2, "V", 1, initial=200),
        line("OPERUH VAR", (14, 5, 2), (19, 15, ALWAYS), (57, 10, 120), (67, 10, 150)),
        "& Irrigation needs 20 m3/s, but divers at work can bear only 12",
        *rule(3, "L", 4),
        limit(3, ALWAYS, least=20),
        *rule(4, "L", 4),
        limit(4, span(31, 10, (31, 12)), most=12),
    ]


def thermal() -> dict[str, list[str]]:
    names, since = dict(enumerate(THERMAL_PLANTS, 1)), "2020 01 01 00 0"
    cards = [
        line(
            "CADUSIT",
            (8, 3, k),
            (12, 12, name),
            (25, 2, THERMAL_PLANTS[name]),
            (28, 15, since),
            (45, 3, sum(u[0] == k for u in UNITS)),
        )
        for k, name in names.items()
    ]
    states, costs = [], []
    for plant, unit, most, least, up, down, start, price, mw in UNITS:
        who = (0, 3, plant), (4, 12, names[plant])
        switch = [(131, 10, 70)] if plant == 3 else []
        cards += [
            line(
                "CADUNIDT",
                (9, 3, plant),
                (12, 3, unit),
                (16, 15, since),
                (33, 10, most),
                (44, 10, least),
                (55, 5, up),
                (61, 5, down),
                (67, 10, start),
                *switch,
            )
        ]
        states += [
            line(
                "",
                *who,
                (18, 3, unit),
                (24, 2, int(mw > 0)),
                (29, 10, mw),
                (41, 5, 48),
                (48, 1, 0),
                (51, 1, 0),
                (54, 1, 0),
                (57, 10, 0),
            )
        ]
        costs += [line("", *who, (17, 2, unit), (20, 15, span(31, 0)), (56, 10, price))]
    cards += [line("CADCONF", (8, 3, 3), (12, 3, k), (16, 3, k)) for k in (1, 2)]
    steps = [
        ("A", 20, 0, 1),
        ("A", 40, 1, 0),
        ("D", 30, 0, 1),
    ]  # up or down, MW, until hour and half
    ramps = [
        line(
            "",
            (0, 3, 2),
            (4, 3, 1),
            (13, 1, "S"),
            (17, 1, way),
            (20, 10, mw),
            (31, 5, hour),
            (37, 1, half),
        )
        for way, mw, hour, half in steps
    ]
    return {
        "termdat.dat": cards,
        "operut.dat": ["INIT", *states, "FIM", "OPER", *costs, "FIM"],
        "rampas.dat": ["RAMP", *ramps, "FIM"],
    }


def renewables() -> list[str]:
    rows = []
    for code, name, area, may_curtail in (
        (1, "VENTO", "NO", 1),
        (2, "SOL", "NO", 1),
        (3, "BAGACO", "SU", 0),
    ):
        rows += [
            f"EOLICA ;{code:5} ;{name:40} ;{9999:10} ;{1.0:10} ;{may_curtail} ;",
            f"EOLICASUBM ;{code:5} ;{area} ;",
        ]
        forecast = [(31, 0, 30)] if code == 3 else [(d, h, mw[code + 1]) for d, h, *mw in PROFILE]
        rows += [
            f"EOLICA-GERACAO ;{code:5} ;{d:2} ;{h:2} ;0 ; 2 ; 0 ;0 ;{mw:10} ;"
            for d, h, mw in forecast
        ]
    return rows


def text_files() -> dict[str, list[str]]:
    index = {
        "VAZOES": "dadvaz",
        "DADGER": "entdados",
        "CADUSIH": "hidr",
        "OPERUH": "operuh",
        "DEFLANT": "deflant",
        "CADTERM": "termdat",
        "OPERUT": "operut",
        "AREACONT": "areacont",
        "RESPOT": "respot",
        "EOLICA": "renovaveis",
        "RAMPAS": "rampas",
    }
    providers = [
        line("", (0, 3, 1), (7, 1, "H"), (9, 3, k), (14, 12, name))
        for k, name in ((1, "SERRA"), (2, "VALE"))
    ]
    return thermal() | {
        "dessem.arq": [line(key, (49, 20, f"{stem}.dat")) for key, stem in index.items()],
        "entdados.dat": general(),
        "dadvaz.dat": inflows(),
        "operuh.dat": river_rules(),
        "renovaveis.dat": renewables(),
        "deflant.dat": [
            line(
                "DEFANT",
                (9, 3, 1),
                (14, 3, 2),
                (19, 1, "H"),
                (24, 15, span(30, hour)),
                (44, 10, flow),
            )
            for hour, flow in ((0, 240), (23, 200))
        ],
        "areacont.dat": [
            "AREA",
            line("", (0, 3, 1), (9, 12, "RESERVA")),
            "FIM",
            "USINA",
            *providers,
            "FIM",
            "9999",
        ],
        "respot.dat": [
            line("RP", (4, 3, 1), (9, 15, ALWAYS), (30, 12, "RESERVA")),
            line("LM", (4, 3, 1), (9, 15, ALWAYS), (25, 10, 40)),
        ],
        "future_cost_cuts.csv": CUTS.splitlines(),
        "README.md": README.splitlines(),
    }


def write(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "hidr.dat").write_bytes(registry())
    for name, rows in text_files().items():
        (folder / name).write_bytes("".join(f"{row}\n" for row in rows).encode())


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "data" / "decks" / "small")
