"""The water that reaches a deck's plants: inflows, past releases, pumps and diversions."""

from collections import defaultdict
from math import inf
from types import SimpleNamespace

from hydromkt.formats.dessem.deck import APPROXIMATED, IGNORED, USED, Deck

UNRATED_DIVERSION_M3S = 50_000  # decks write 9999999 for no limit, which ruins the scaling
CANAL = 43, 34  # the plants that ils_tri.dat is about


def read_waterways(deck: Deck) -> None:
    _read_inflows(deck)
    _read_past_releases(deck)
    pumped = set()
    for r in deck.records("entdados.dat", "USIE", fate=None):
        ends = r.codigo_usina_jusante, r.codigo_usina_montante  # from below to above
        name = f"pump {r.codigo_usina} {r.nome_usina}"
        if not set(ends) <= set(deck.registry):
            deck.note("entdados.dat", "USIE", IGNORED, 1, "it names a plant that the case lacks")
        else:
            deck.note("entdados.dat", "USIE", USED)
            pumped.add(ends)
            low, high = (deck.registry[code]["name"] for code in ends)
            power = {"pumping_mw_per_m3s": r.taxa_consumo, "node": deck.areas[r.codigo_submercado]}
            deck.add(
                "channels",
                channel=name,
                from_plant=low,
                to_plant=high,
                max_flow_m3s=r.vazao_maxima_bombeavel,
                **power,
            )
            quantity = deck.quantities["pump", r.codigo_usina] = {("channel", name): 1.0}
            deck.limit(
                f"{name} least",
                quantity,
                dict.fromkeys(deck.periods, {"minimum": r.vazao_minima_bombeavel or None}),
            )
    for code, p in deck.registry.items():
        ends = code, int(p["desvio"])
        if ends[1] in deck.registry and ends not in pumped:
            name, least, most = (
                f"diversion {p['name']}",
                0.0,
                min(p.get("diversion_m3s") or inf, UNRATED_DIVERSION_M3S),
            )
            if ends == CANAL and (
                rows := [x.split()[1:] for x in deck.lines("ils_tri.dat") if x.split()[0].isdigit()]
            ):
                most = max(float(flow) for row in rows for flow in row)
                least = -most
                deck.note(
                    "ils_tri.dat",
                    "rows",
                    APPROXIMATED,
                    len(rows),
                    "a two-way channel, whatever the levels",
                )
            deck.add(
                "channels",
                channel=name,
                from_plant=p["name"],
                to_plant=deck.registry[ends[1]]["name"],
                min_flow_m3s=least,
                max_flow_m3s=most,
            )
            deck.quantities["diversion", code] = {("channel", name): 1.0}


def _read_inflows(deck: Deck) -> None:
    rows = [SimpleNamespace(**row) for row in deck.parsed("dadvaz.dat").vazoes.to_dict("records")]
    for r in rows:
        fate = (
            (USED, 1)
            if r.tipo_dado == 1
            else (APPROXIMATED, 1, "total flow, less the natural flow from above")
        )
        deck.note("dadvaz.dat", "inflows", *fate)
    natural = deck.spread(rows, "codigo_usina")
    taken = deck.spread(deck.records("entdados.dat", "DA"), "codigo_usina")
    above = {
        code: [c for c, q in deck.registry.items() if q["below"] is p]
        for code, p in deck.registry.items()
    }

    def own(code: int, t: int) -> float:
        r = natural.get(code, {}).get(t)
        return (
            0.0
            if r is None
            else r.vazao - (0 if r.tipo_dado == 1 else sum(total(c, t) for c in above[code]))
        )

    def total(code: int, t: int) -> float:
        return own(code, t) + sum(total(c, t) for c in above[code])

    for code, p in deck.registry.items():
        flows = {
            t: {
                "inflow_m3s": own(code, t),
                "withdrawal_m3s": getattr(taken.get(code, {}).get(t), "taxa", 0.0),
            }
            for t in deck.periods
        }
        p["may_run_dry"] = max(
            f["withdrawal_m3s"] - f["inflow_m3s"] + p["evaporation"] for f in flows.values()
        )
        for row in deck.compact(flows):
            deck.add("inflows", plant=p["name"], **row)


def _read_past_releases(deck: Deck) -> None:
    starts: dict[int, dict[float, float]] = defaultdict(dict)
    for r in deck.records("deflant.dat", "DEFANT", fate=None):
        to_plant = r.tipo_elemento_jusante == "H" and r.codigo_usina_montante in deck.registry
        deck.note(
            "deflant.dat",
            "DEFANT",
            *((USED, 1) if to_plant else (IGNORED, 1, "to a river section")),
        )
        begin = deck.hour(r.dia_inicial, r.hora_inicial, r.meia_hora_inicial, 0.0)
        if to_plant and (begin < 0 or r.dia_inicial == "I"):
            starts[r.codigo_usina_montante][begin or -720.0] = max(r.defluencia, 0.0)
    for code, own in starts.items():
        edges = [*sorted(own), 0.0]
        for begin, end in zip(edges, edges[1:], strict=False):
            deck.add(
                "past_releases",
                plant=deck.registry[code]["name"],
                from_h=begin,
                to_h=end,
                release_m3s=own[begin],
            )
