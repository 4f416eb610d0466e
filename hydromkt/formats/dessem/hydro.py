"""A deck's hydro plants: the registry with its changes, curves, travel times and maintenance."""

from calendar import monthrange
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.polynomial import polynomial as poly

from hydromkt.case.plant_curve import MW_PER_M3S_PER_M, PlantCurve
from hydromkt.case.tables.river import Curve, Plant
from hydromkt.errors import CaseError, Problem
from hydromkt.formats.dessem.deck import APPROXIMATED, IGNORED, USED, Deck, number

_MONTHS = "JAN FEV MAR ABR MAI JUN JUL AGO SET OUT NOV DEZ".split()  # noqa: SIM905
# AC changes, by the registry column that they set. Those with {} come with an index first.
_CHANGES = {
    "NUMJUS": "codigo_usina_jusante",
    "VOLMIN": "volume_minimo",
    "VOLMAX": "volume_maximo",
    "JUSMED": "canal_fuga_medio",
    "NUMCON": "numero_conjuntos_maquinas",
    "PROESP": "produtibilidade_especifica",
    "PERHID": "perdas",
    "NUMMAQ": "maquinas_conjunto_{}",
    "POTEFE": "potencia_nominal_conjunto_{}",
    "VAZEFE": "vazao_nominal_conjunto_{}",
    "COTVOL": "a{}_volume_cota",
    "COFEVA": "evaporacao_{}",
}
_PERCENT_LOSS = 1


def read_plants(deck: Deck) -> None:
    table = deck.parsed("hidr.dat", required=True).cadastro
    registry = {int(code): row for code, row in table.to_dict("index").items()}
    _apply_changes(deck, registry)
    owners = {r.codigo_ree: r.codigo_submercado for r in deck.records("entdados.dat", "REE")}
    for r in deck.records("entdados.dat", "UH"):
        p = deck.registry[r.codigo_usina] = registry.get(r.codigo_usina, {"nome_usina": ""})
        if not p["nome_usina"].strip():
            what = f"plant {r.codigo_usina} is not in hidr.dat"
            raise CaseError(Problem(deck.reading, what, "Correct its code, or the registry."))
        p["name"] = f"{r.codigo_usina} {p['nome_usina'].strip()}"
        p["area"] = deck.areas[owners.get(r.codigo_ree, p["submercado"])]
        p["useful"] = max(p["volume_maximo"] - p["volume_minimo"], 0.0)
        p["volume"] = p["volume_minimo"] + p["useful"] * min(
            max(number(r.volume_inicial, 0) / 100, 0), 1
        )
        p["forebay"] = [p[f"a{k}_volume_cota"] for k in range(5)]
        p["level"], p["evaporates"] = float(poly.polyval(p["volume"], p["forebay"])), r.evaporacao
        sets = range(1, int(p["numero_conjuntos_maquinas"]) + 1)
        p["sets"] = {
            k: (p[f"maquinas_conjunto_{k}"], p[f"potencia_nominal_conjunto_{k}"]) for k in sets
        }
        p["mw"] = sum(count * mw for count, mw in p["sets"].values())
        p["m3s"] = sum(p[f"maquinas_conjunto_{k}"] * p[f"vazao_nominal_conjunto_{k}"] for k in sets)
    why = "spill is allowed at any level and always raises the tail-race; evaporation is constant"
    deck.note("hidr.dat", "plants", APPROXIMATED, len(deck.registry), why)
    for p in deck.registry.values():
        below, passed = int(p["codigo_usina_jusante"]), set()
        while below in registry and below not in deck.registry and below not in passed:
            passed.add(below)
            below = int(registry[below]["codigo_usina_jusante"])
        p["below"] = deck.registry.get(below)

    travel, tailraces = _travel_times(deck), _tailrace_families(deck)
    for code, p in deck.registry.items():
        plant = {
            "plant": p["name"],
            "downstream": p["below"] and p["below"]["name"],
            "travel_time_h": travel.get(code, 0),
            "min_volume_hm3": p["volume_minimo"],
            "max_volume_hm3": p["volume_minimo"] + p["useful"],
            "initial_volume_hm3": p["volume"],
            "evaporation_m3s": _evaporation(deck, p),
        }
        p["evaporation"] = plant["evaporation_m3s"]
        if p["mw"] > 0 and p["m3s"] > 0:
            deck.add("units", unit=p["name"], kind="hydro", node=p["area"])
            deck.add("offers", unit=p["name"], quantity_mw=p["mw"], price_per_mwh=0)
            deck.quantities["hydro", code] = {("power", p["name"]): 1.0}
            if curve := _curve(p, plant, tailraces.get(code)):
                deck.add("curves", **curve)
            else:
                plant |= {
                    "max_discharge_m3s": p["m3s"],
                    "productivity_mw_per_m3s": p["mw"] / p["m3s"],
                }
                deck.note(
                    "hidr.dat", "plants with no usable head", APPROXIMATED, 1, "rated productivity"
                )
        deck.add("plants", **plant)
    _read_maintenance(deck)


def _apply_changes(deck: Deck, registry: dict[int, dict[str, Any]]) -> None:
    """Read here and not by idessem, which leaves some of the kinds unparsed."""
    changes = [
        (int(x[4:7]), x[9:15].strip(), x[15:69].split()) for x in deck.lines("entdados.dat", "AC ")
    ]
    from_one = {code for code, kind, values in changes if kind == "COTVOL" and values[0] == "5"}
    for code, kind, values in changes:
        if kind == "DESVIO":
            registry[code] |= {
                "desvio": int(values[0]),
                "diversion_m3s": number([*values, None][1]),
            }
        elif kind in _CHANGES:
            index: Any = int(values.pop(0)) if "{}" in _CHANGES[kind] else None
            index = (
                _MONTHS[index - 1]
                if kind == "COFEVA"
                else index - (code in from_one)
                if kind == "COTVOL"
                else index
            )
            registry[code][_CHANGES[kind].format(index)] = float(values[0])
        known = kind == "DESVIO" or kind in _CHANGES
        deck.note(
            "entdados.dat",
            f"AC {kind}",
            USED if known else IGNORED,
            1,
            "" if known else "not modelled",
        )


def _evaporation(deck: Deck, p: dict[str, Any]) -> float:
    km2 = max(float(poly.polyval(p["level"], [p[f"a{k}_cota_area"] for k in range(5)])), 0.0)
    seconds = 86_400 * monthrange(deck.start.year, deck.start.month)[1]
    return (
        1e3 * km2 * p[f"evaporacao_{_MONTHS[deck.start.month - 1]}"] / seconds
        if p["evaporates"]
        else 0.0
    )


def _tailrace_families(deck: Deck) -> dict[int, Any]:
    """For each plant, the pieces of the family that suits the level of the reservoir below."""
    name = next(
        (name for name in deck.files if name.startswith("polinjus") and name.endswith(".csv")), ""
    )
    if not name:
        return {}
    from idessem.libs import UsinasHidreletricas

    file, chosen = UsinasHidreletricas.read(deck.text(name)), {}
    pieces = file.hidreletrica_curvajusante_polinomio_segmento(df=True)
    for code, families in file.hidreletrica_curvajusante(df=True).groupby("codigo_usina"):
        if p := deck.registry.get(code):
            apart = (
                families.nivel_montante_referencia - (p["below"] or {"level": 0})["level"]
            ).abs()
            family = families.indice_familia[apart.idxmin()]
            chosen[code] = pieces[(pieces.codigo_usina == code) & (pieces.indice_familia == family)]
    deck.note(
        name, "tail-race curves", APPROXIMATED, len(chosen), "one family each, fitted by a parabola"
    )
    return chosen


def _curve(p: dict[str, Any], plant: dict[str, Any], pieces: Any) -> dict[str, Any] | None:
    flows = np.linspace(0, 2 * p["m3s"], 25)
    if pieces is not None and len(pieces):
        pieces = pieces.sort_values("limite_inferior_vazao_jusante")
        within = flows.clip(max=pieces.limite_superior_vazao_jusante.max())
        at = (np.searchsorted(pieces.limite_inferior_vazao_jusante, within, "right") - 1).clip(
            min=0
        )
        levels = poly.polyval(
            within, pieces.filter(like="coeficiente").to_numpy()[at].T, tensor=False
        )
    else:
        levels = poly.polyval(flows, [p[f"a{k}_jusante_1"] for k in range(5)])
        levels = levels if levels[0] else 0 * flows + p["canal_fuga_medio"]
    # Weighted towards the flows that the turbines can pass.
    b = poly.polyfit(flows, np.maximum.accumulate(levels), 2, w=np.where(flows <= p["m3s"], 4, 1))
    specific, percent = p["produtibilidade_especifica"], p["tipo_perda"] == _PERCENT_LOSS
    if not 0 < specific <= MW_PER_M3S_PER_M:
        return None
    curve = {
        "plant": p["name"],
        **{f"forebay_a{k}": a for k, a in enumerate(p["forebay"])},
        **{f"tailrace_b{k}": float(b[k]) for k in range(3)},
        "head_loss_fraction": p["perdas"] / 100 * percent,
        "head_loss_m": p["perdas"] * (not percent),
        "rated_head_m": p["mw"] / p["m3s"] / specific,
        "rated_discharge_m3s": p["m3s"],
        "peak_efficiency": specific / MW_PER_M3S_PER_M,
    }
    physics = PlantCurve(Curve(**curve), Plant(**plant))
    usable = 0.2 < physics.net_head(p["volume"], p["m3s"]) / curve["rated_head_m"] < 3
    return curve if usable and 0 < physics.head_range[0] <= physics.head_range[1] else None


def _travel_times(deck: Deck) -> dict[int, float]:
    times: dict[int, float] = {}
    for r in deck.records("entdados.dat", "TVIAG", fate=None):
        above = deck.registry.get(r.codigo_usina_montante)
        if r.tipo_elemento_jusante != "H" or above is None:
            deck.note("entdados.dat", "TVIAG", IGNORED, 1, "not between two plants of the case")
            continue
        times[r.codigo_usina_montante] = r.duracao
        if above["below"] is deck.registry.get(r.codigo_elemento_jusante):
            deck.note("entdados.dat", "TVIAG", USED)
        else:
            deck.note("entdados.dat", "TVIAG", APPROXIMATED, 1, "to the registry's next plant")
    curves = defaultdict(list)
    for line in deck.lines("curvtviag.dat", "CURVTV"):
        _, plant, _, kind, hour, percent = line.split()[:6]
        to_plant = kind == "H" and int(plant) in deck.registry
        deck.note(
            "curvtviag.dat",
            "CURVTV",
            *((USED, 1) if to_plant else (IGNORED, 1, "to a river section")),
        )
        if to_plant:
            curves[int(plant)].append((float(hour), float(percent)))
    for code, points in curves.items():
        hours, arrived = np.array(sorted(points)).T
        for delay, share in zip(hours, np.diff(arrived, prepend=0) / arrived[-1], strict=True):
            deck.add("routing", plant=deck.registry[code]["name"], delay_h=delay, share=share)
    return times


def _read_maintenance(deck: Deck) -> None:
    records = deck.records(
        "entdados.dat", "MH", APPROXIMATED, "lowers the greatest output, not the flow"
    )
    lost: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for (code, group, _), own in deck.spread(
        records, lambda r: (r.codigo_usina, r.codigo_conjunto, r.codigo_unidade)
    ).items():
        for t, r in own.items() if ("hydro", code) in deck.quantities else ():
            lost[code][t] += (
                0.0 if r.disponivel else deck.registry[code]["sets"].get(group, (0, 0))[1]
            )
    for code, own in lost.items():
        p = deck.registry[code]
        for row in deck.compact(
            {t: {"max_power_mw": max(p["mw"] - mw, 0)} for t, mw in own.items()}
        ):
            deck.add("availability", unit=p["name"], **row)
