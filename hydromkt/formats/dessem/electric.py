"""A deck's electrical constraints (RE) and reserves."""

from collections import defaultdict
from typing import Any

from hydromkt.formats.dessem.deck import APPROXIMATED, IGNORED, USED, Deck, Terms, bound, number

ITAIPU = 66  # the plant that RI records are about. Its first set runs at 50 Hz, its second at 60
_NODE_60_HZ, _LINK_60_HZ = "IV", "Itaipu 60 Hz"
_FACTORS = ("FH", "FT", "FI", "FE", "FR", "FC")


def read_reserves(deck: Deck) -> None:
    file, units = deck.parsed("areacont.dat"), deck.tables["units"]
    needs = deck.spread(deck.records("respot.dat", "LM"), "codigo_area")
    deck.records("respot.dat", "RP")
    served: dict[str, str] = {}
    for r in file.usina.itertuples() if file and file.usina is not None else ():
        kind = {"H": "hydro", "T": "thermal"}.get(str(r.tipo_componente).strip(), "")
        providers = (
            deck.quantities.get((kind, int(r.codigo_componente)), {})
            if r.codigo_area in needs
            else {}
        )
        fresh = [name for _, name in providers if name not in served]
        served |= dict.fromkeys(fresh, f"reserve {r.codigo_area}")
        deck.note(
            "areacont.dat",
            "plants",
            *((USED, 1) if fresh else (IGNORED, 1, "absent, or in another reserve")),
        )
    units.cells["reserve"] = [served.get(name) for name in units.cells["unit"]]
    for area, own in needs.items():
        if f"reserve {area}" in served.values():
            for row in deck.compact(
                {
                    t: {"requirement_mw": getattr(own.get(t), "limite_inferior", 0.0)}
                    for t in deck.periods
                }
            ):
                deck.add("reserves", reserve=f"reserve {area}", **row)


def read_constraints(deck: Deck) -> None:
    _split_itaipu(deck)
    demands = deck.spread(deck.records("entdados.dat", "DE"), "codigo_demanda_especial")
    parts: dict[int, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for kind in ("RE", "LU", *_FACTORS):
        for r in deck.records("entdados.dat", kind, fate=None):
            parts[r.codigo_restricao][kind].append(r)
    for code, own in parts.items():
        fate, why = _add_constraint(deck, code, own, demands)
        for kind, records in own.items():
            deck.note("entdados.dat", kind, fate, len(records), why)


def _add_constraint(
    deck: Deck, code: int, own: dict[str, list[Any]], demands: dict[int, Any]
) -> tuple[str, str]:
    active = {t for r in own["RE"] for t in deck.covered(r)}
    limits = {
        t: r
        for t, r in deck.spread(own["LU"], "codigo_restricao").get(code, {}).items()
        if t in active
    }
    if all(
        bound(r.limite_inferior) is None and bound(r.limite_superior) is None
        for r in limits.values()
    ):
        return IGNORED, "no limit within the horizon"
    # The deck leaves its first periods to the bus network. Its area limits stand in for that.
    first, fate = min(limits), (USED, "")
    source = {t: t for t in limits}
    if deck.with_network and first == max(deck.with_network) + 1:
        source |= dict.fromkeys(deck.with_network, first)
        fate = APPROXIMATED, "also applied to the periods that the deck leaves to the bus network"
    terms: dict[int, dict[tuple[str, str], float]] = {t: defaultdict(float) for t in source}
    constant = dict.fromkeys(source, 0.0)
    for kind in _FACTORS:
        for key, by_period in deck.spread(own[kind], lambda r: _key(type(r).__name__, r)).items():
            quantity = {} if kind == "FC" else _quantity(deck, key)
            if quantity is None:
                return IGNORED, "it names a plant, link or contract that the case lacks"
            for t in (t for t in source if source[t] in by_period):
                weight = by_period[source[t]].coeficiente
                if kind == "FC":
                    constant[t] += weight * getattr(demands.get(key[1], {}).get(t), "demanda", 0.0)
                for name, share in quantity.items():
                    terms[t][name] += weight * share
    rows = {
        t: {
            "minimum": bound(limits[k].limite_inferior, constant[t]),
            "maximum": bound(limits[k].limite_superior, constant[t]),
        }
        for t, k in source.items()
    }
    return fate if deck.limit(f"RE {code}", terms, rows) else (IGNORED, "it has no term")


def _key(kind: str, r: Any) -> tuple[str, Any]:
    if kind == "FH":
        return (
            ("set", (r.codigo_usina, r.codigo_conjunto))
            if r.codigo_conjunto
            else ("hydro", r.codigo_usina)
        )
    if kind == "FI":
        return "link", (r.nome_submercado_de, r.nome_submercado_para)
    if kind == "FC":
        return "demand", r.codigo_demanda_especial
    return (
        ("contract", r.codigo_contrato)
        if kind == "FE"
        else ("thermal" if kind == "FT" else "renewable", r.codigo_usina)
    )


def _quantity(deck: Deck, key: tuple[str, Any]) -> Terms | None:
    if key[0] == "set" and key not in deck.quantities and ("hydro", key[1][0]) in deck.quantities:
        p = deck.registry[key[1][0]]
        count, mw = p["sets"].get(key[1][1], (0, 0))
        deck.note(
            "entdados.dat",
            "(sets of machines)",
            APPROXIMATED,
            1,
            "a set makes its share of the plant's output",
        )
        return {("power", p["name"]): count * mw / p["mw"]}
    return deck.quantities.get(key)


def _split_itaipu(deck: Deck) -> None:
    """The 60 Hz half has a node of its own, so it leaves the plant's area by a link."""
    if ("hydro", ITAIPU) not in deck.quantities or _NODE_60_HZ not in deck.tables["areas"].cells[
        "area"
    ]:
        return
    plant, sixty = deck.registry[ITAIPU], ("interchange", _LINK_60_HZ)
    deck.add(
        "interchanges",
        link=_LINK_60_HZ,
        from_node=plant["area"],
        to_node=_NODE_60_HZ,
        max_mw=plant["mw"] / 2,
    )
    halves = {50: {("power", plant["name"]): 1.0, sixty: -1.0}, 60: {sixty: 1.0}}
    own = deck.spread(deck.records("entdados.dat", "RI"), lambda r: 0).get(0, {})
    for row in deck.compact(
        {t: {"load_mw": number(getattr(own.get(t), "carga_ande", None), 0.0)} for t in deck.periods}
    ):  # Paraguay's share, which the areas' loads leave out
        deck.add("loads", load="load ANDE", node=plant["area"], **row)
    for group, (hz, terms) in enumerate(halves.items(), 1):
        deck.quantities["set", (ITAIPU, group)] = terms
        rows = {
            t: {
                "minimum": bound(getattr(own.get(t), f"geracao_minima_{hz}hz", 0)),
                "maximum": bound(getattr(own.get(t), f"geracao_maxima_{hz}hz", None)),
            }
            for t in deck.periods
        }
        deck.limit(f"RI {hz} Hz", terms, rows)
