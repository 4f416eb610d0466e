"""A deck's areas, loads, interchanges, contracts and renewables."""

from collections import defaultdict
from typing import Any

from hydromkt.case.schema import Column, Table
from hydromkt.case.typed import TypedTable
from hydromkt.errors import CaseError, Problem
from hydromkt.formats.dessem.deck import APPROXIMATED, IGNORED, USED, Deck, interval, number
from hydromkt.formats.text_table import read_table

PENALTY_OVER_DEFICIT = 2  # load is shed before a limit is broken
NO_DEFICIT_COST = 10_000.0
_AT_BUS = "2"


def read_areas(deck: Deck) -> None:
    deck.areas = {
        r.codigo_submercado: r.mnemonico_submercado for r in deck.records("entdados.dat", "SIST")
    }
    links = deck.spread(
        deck.records("entdados.dat", "IA"), lambda r: (r.nome_submercado_de, r.nome_submercado_para)
    )
    for area in dict.fromkeys([*deck.areas.values(), *(end for ends in links for end in ends)]):
        deck.add("areas", area=area)
    for (a, b), own in links.items():
        for start, end, column in ((a, b, "capacidade_de"), (b, a, "capacidade_para")):
            name = f"{start} to {end}"
            if ("link", (start, end)) not in deck.quantities:
                deck.quantities["link", (start, end)] = {("interchange", name): 1.0}
                limits = {
                    t: {"max_mw": number(getattr(own.get(t), column, 0), 0)} for t in deck.periods
                }
                for row in deck.compact(limits):
                    deck.add("interchanges", link=name, from_node=start, to_node=end, **row)

    tiers = deck.records("entdados.dat", "CD", fate=None)
    first = deck.spread((r for r in tiers if r.numero_curva == 1), "codigo_submercado")
    for r in tiers:
        deck.note(
            "entdados.dat",
            "CD",
            *((USED, 1) if r.numero_curva == 1 else (IGNORED, 1, "one tier only")),
        )
    dearest = max((r.custo for r in tiers), default=NO_DEFICIT_COST)
    deck.penalty = PENALTY_OVER_DEFICIT * dearest
    for code, own in deck.spread(deck.records("entdados.dat", "DP"), "codigo_submercado").items():
        if any(r.demanda for r in own.values()):
            for t in deck.periods:
                cost = getattr(first.get(code, {}).get(t), "custo", dearest)
                mw, area = getattr(own.get(t), "demanda", 0.0), deck.areas[code]
                deck.add(
                    "loads",
                    load=f"load {area}",
                    node=area,
                    period=t,
                    load_mw=mw,
                    shed_price_per_mwh=cost,
                )


def _source(deck: Deck, name: str, kind: str, area: str, available: dict[int, float]) -> None:
    deck.add("units", unit=name, kind=kind, node=area)
    deck.add("offers", unit=name, quantity_mw=max([0.0, *available.values()]), price_per_mwh=0)
    for row in deck.compact(
        {t: {"max_power_mw": max(available.get(t, 0.0), 0)} for t in deck.periods}
    ):
        deck.add("availability", unit=name, **row)


def read_contracts(deck: Deck) -> None:
    """Most of them come in pairs, which a constraint ties together into a direct-current link."""
    contracts: dict[tuple[str, int], list[str]] = defaultdict(list)
    for line in deck.lines("entdados.dat", ("CI ", "CE ")):
        contracts[line[:2], int(line[3:6])].append(line)
    at_buses = _bus_areas(deck) if any(x[0][23] == _AT_BUS for x in contracts.values()) else {}
    for (kind, code), lines in contracts.items():
        name, place = f"{kind} {code} {lines[0][7:17].strip()}", int(lines[0][18:23])
        area = (at_buses if lines[0][23] == _AT_BUS else deck.areas).get(place)
        fate = (
            (USED, len(lines))
            if area
            else (APPROXIMATED, len(lines), "area unknown: put in the first")
        )
        deck.note("entdados.dat", kind, *fate)
        area = area or next(iter(deck.areas.values()))
        terms = {t: line for line in lines for t in deck.covered(interval(line, 25))}
        blocks = {
            t: {"quantity_mw": number(x[53:63], 0.0), "price_per_mwh": number(x[63:73], 0.0)}
            for t, x in terms.items()
        }
        if not blocks:
            continue
        if kind == "CI":
            deck.add("units", unit=name, kind="import", node=area)
        for row in deck.compact(blocks):
            table, who = (
                ("offers", {"unit": name})
                if kind == "CI"
                else ("bids", {"consumer": name, "node": area})
            )
            deck.add(table, **who, **row)
        quantity = deck.quantities["contract", code] = {
            ("power" if kind == "CI" else "demand", name): 1.0
        }
        deck.limit(
            f"{name} least",
            quantity,
            {t: {"minimum": number(x[43:53]) or None} for t, x in terms.items()},
        )


def _bus_areas(deck: Deck) -> dict[int, str]:
    """The one thing taken from a network file: the area that each bus lies in."""
    name = next((name for name in deck.files if name.endswith(".pwf")), "")
    areas, inside = {}, False
    for line in deck.lines(name):
        inside = line.startswith("DBAR") or (inside and not line.startswith("99999"))
        if inside and line[:5].strip().isdigit() and line[96:100].strip().isdigit():
            areas[int(line[:5])] = deck.areas.get(int(line[96:100]), "")
    deck.note(name, "DBAR", APPROXIMATED, len(areas), "only each bus's area, to place contracts")
    return areas


def read_renewables(deck: Deck) -> None:
    if deck.path("renovaveis.dat"):
        _read_plants(deck)
    elif path := deck.path("renewables.csv"):
        columns = [
            Column("period", int, "Period"),
            Column("area", str, "Area"),
            Column("available_mw", float, "Forecast"),
        ]
        layout = Table("renewables", dict, "", ("period", "area"), {c.name: c for c in columns})
        table = TypedTable(layout, read_table(path, layout))
        if table.problems:
            raise CaseError(*table.problems)
        by_area: dict[str, dict[int, float]] = defaultdict(dict)
        for row in table.rows:
            by_area[row["area"]][row["period"]] = row["available_mw"]
        for area, available in by_area.items():
            _source(deck, f"renewables {area}", "renewable", area, available)
        deck.note(
            "renewables.csv", "rows", APPROXIMATED, len(table.rows), "stands in for renovaveis.dat"
        )
    else:
        remedy = "Add it, or a renewables.csv with the columns period, area and available_mw."
        raise CaseError(Problem(str(deck.folder), "the deck has no renovaveis.dat", remedy))


def _read_plants(deck: Deck) -> None:
    """Plants are pooled by area, except those that a constraint names."""
    file = "renovaveis.dat"
    named = {r.codigo_usina for r in deck.records("entdados.dat", "FR", fate=None)}
    area_of = {r.codigo_usina: r.submercado.strip() for r in deck.records(file, "EOLICASUBM")}
    plants = {r.codigo_usina: r for r in deck.records(file, "EOLICA")}
    deck.records(file, "EOLICABARRA", IGNORED, "bus network")
    forecasts: dict[int, dict[int, Any]] = defaultdict(dict)
    for r in deck.records(file, "EOLICAGERACAO"):
        when = [
            r.dia_inicio,
            r.hora_inicio,
            r.meia_hora_inicio,
            r.dia_fim,
            r.hora_fim,
            r.meia_hora_fim,
        ]
        forecasts[r.codigo_usina] |= dict.fromkeys(deck.covered(when), number(r.geracao, 0.0))
    pools: dict[tuple[str, str, str], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for code, plant in plants.items():
        kind, area = "renewable" if plant.constrained_off else "fixed", area_of[code]
        name = f"renewable {code}" if code in named else f"{kind} sources {area}"
        deck.quantities["renewable", code] = {("power", name): 1.0}
        pool = pools[name, kind, area]
        for t, mw in forecasts[code].items():
            pool[t] += min(
                mw * number(plant.fator_capacidade, 1.0), number(plant.potencia_maxima, mw)
            )
    for key, available in pools.items():
        _source(deck, *key, available)
