"""A deck's operating rules for the river: operuh limits and ramps, and flood storage."""

from collections import defaultdict
from typing import Any

from numpy.polynomial import polynomial as poly

from hydromkt.formats.dessem.deck import APPROXIMATED, IGNORED, USED, Deck, Terms, bound, number

_LEVEL, _PERCENT_FULL = 1, 2
_FLOWS = {3: "discharge", 4: "spill", 6: "release"}
_OTHERS = {5: "diversion", 7: "hydro", 8: "pump"}
_MEANS = {"D": 24, "S": 168}  # rules on the daily and the weekly mean
PER_HM3 = 10.0  # the penalty for a hm³ over an hour, in those for a MWh
SHORTAGE = "water that is not there"


def read_rules(deck: Deck) -> None:
    for code, own in deck.spread(deck.records("entdados.dat", "VE"), "codigo_usina").items():
        if p := deck.registry.get(code):
            room = {
                t: p["volume_minimo"] + p["useful"] * r.volume / 100
                for t, r in own.items()
                if r.volume < 100
            }
            deck.limit(
                f"VE {p['name']}",
                {("volume", p["name"]): 1.0},
                {t: {"maximum": v} for t, v in room.items()},
                PER_HM3,
            )
    grouped: dict[str, dict[int, list[Any]]] = {
        kind: defaultdict(list) for kind in ("ELEM", "LIM", "VAR")
    }
    for kind, by_rule in grouped.items():
        for r in deck.records("operuh.dat", kind, fate=None):
            by_rule[r.codigo_restricao].append(r)
    for rule in {
        r.codigo_restricao: r for r in deck.records("operuh.dat", "REST", fate=None)
    }.values():
        parts = {kind: by_rule[rule.codigo_restricao] for kind, by_rule in grouped.items()}
        fate, why = _add_rule(deck, rule, parts["ELEM"], parts["LIM"], parts["VAR"])
        for kind, records in (parts | {"REST": [rule]}).items():
            deck.note("operuh.dat", kind, fate, len(records), why)
    _allow_shortage(deck)


def _add_rule(
    deck: Deck, rule: Any, elements: list[Any], limits: list[Any], ramps: list[Any]
) -> tuple[str, str]:
    terms: dict[tuple[str, str], float] = defaultdict(float)
    constant = 0.0
    for element in elements:
        if (measured := _measure(deck, element)) is None:
            return IGNORED, "its plant or its quantity is not modelled"
        for key, weight in measured[0].items():
            terms[key] += element.coeficiente * weight
        constant += element.coeficiente * measured[1]
    scale = max(map(abs, terms.values()), default=0.0)
    if not scale:
        return IGNORED, "its quantity cannot change"

    def scaled(value: float | None, hours: float = 1.0) -> float | None:
        return None if value is None else value / scale / hours

    rows: dict[int, dict[str, Any]] = defaultdict(dict)
    for t, r in deck.spread(limits, "codigo_restricao").get(rule.codigo_restricao, {}).items():
        rows[t] |= {
            "minimum": scaled(bound(r.limite_inferior, constant)),
            "maximum": scaled(bound(r.limite_superior, constant)),
            "mean_over_h": _MEANS.get(rule.intervalo_aplicacao),
        }
    window, initial = (
        number(rule.duracao_janela) or 1.0,
        scaled(bound(rule.valor_inicial, constant)),
    )
    for t, r in deck.spread(ramps, "codigo_restricao").get(rule.codigo_restricao, {}).items():
        rows[t] |= {
            "ramp_up_per_h": scaled(bound(r.rampa_maxima_acrescimo_absoluta), window),
            "ramp_down_per_h": scaled(bound(r.rampa_maxima_decrescimo_absoluta), window),
            "initial_value": initial,
        }
    stored = any(quantity == "volume" for quantity, _ in terms)
    name = f"operuh {rule.codigo_restricao} {(elements[0].nome_usina or '').strip()}"
    if not deck.limit(
        name, {key: w / scale for key, w in terms.items()}, rows, PER_HM3 if stored else 1.0
    ):
        return IGNORED, "no absolute limit within the horizon"
    if window != 1 or (
        rule.intervalo_aplicacao and (ramps or rule.intervalo_aplicacao not in _MEANS)
    ):
        return APPROXIMATED, "a rule over a longer time, applied to each period"
    if any(element.tipo == _LEVEL for element in elements):
        return APPROXIMATED, "level taken as linear in volume"
    return USED, ""


def _measure(deck: Deck, element: Any) -> tuple[Terms, float] | None:
    """An element's quantity as terms plus a constant."""
    if element.tipo in _OTHERS:
        terms = deck.quantities.get((_OTHERS[element.tipo], element.codigo_usina))
        return (terms, 0.0) if terms else None
    if (p := deck.registry.get(element.codigo_usina)) is None:
        return None
    if element.tipo in _FLOWS:
        return {(_FLOWS[element.tipo], p["name"]): 1.0}, 0.0
    if element.tipo == _LEVEL:
        slope = float(poly.polyval(p["volume"], poly.polyder(p["forebay"]))) if p["useful"] else 0.0
        return {("volume", p["name"]): slope}, p["level"] - slope * p["volume"]
    if element.tipo == _PERCENT_FULL:
        slope = 100 / p["useful"] if p["useful"] else 0.0
        return {("volume", p["name"]): slope}, -slope * p["volume_minimo"]
    return None


def _allow_shortage(deck: Deck) -> None:
    """Withdrawals can exceed all the water there is. Any that is made up is a broken limit."""
    needy = [p for p in deck.registry.values() if p["may_run_dry"] > 0]
    if needy:
        deck.add(
            "plants", plant=SHORTAGE, max_volume_hm3=1e4, initial_volume_hm3=1e4, max_spill_m3s=0
        )
    for p in needy:
        name = f"shortage at {p['name']}"
        deck.add(
            "channels",
            channel=name,
            from_plant=SHORTAGE,
            to_plant=p["name"],
            max_flow_m3s=p["may_run_dry"],
        )
        deck.limit(
            name, {("channel", name): 1.0}, dict.fromkeys(deck.periods, {"maximum": 0.0}), 5.0
        )
