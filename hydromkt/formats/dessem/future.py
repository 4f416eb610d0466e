"""A deck's future-cost cuts, from DECOMP's binary files or from a table that stands in."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from hydromkt.case.schema import Column, Table
from hydromkt.case.typed import TypedTable
from hydromkt.errors import CaseError, Problem
from hydromkt.formats.dessem.deck import APPROXIMATED, Deck
from hydromkt.formats.text_table import read_table

STAND_IN = "future_cost_cuts.csv"
DECOMP_MONEY = 1e3  # its cuts are in thousands of reais
Cut = tuple[float, Mapping[int, float]]  # the constant, and R$ per hm³ of useful storage by plant


def read_cuts(deck: Deck) -> None:
    mapcut, cortdeco = (
        deck.path(n) or next((p for f, p in deck.files.items() if f.startswith(n)), None)
        for n in ("mapcut", "cortdeco")
    )
    if mapcut and cortdeco:
        cuts = _from_decomp(mapcut, cortdeco)
        for path in (mapcut, cortdeco):
            deck.note(
                path.name.lower(),
                "cuts",
                APPROXIMATED,
                len(cuts),
                "no terms for past releases or gas",
            )
    elif table := deck.path(STAND_IN):
        cuts = _from_table(table)
        deck.note(STAND_IN, "cuts", APPROXIMATED, len(cuts), "stands in for mapcut and cortdeco")
    else:
        missing = " and ".join(
            name for name, path in (("mapcut", mapcut), ("cortdeco", cortdeco)) if not path
        )
        remedy = (
            f"Add it, or a {STAND_IN} with the columns cut, constant and one for each plant code."
        )
        raise CaseError(Problem(str(deck.folder), f"the deck has no {missing} file", remedy))
    _add(deck, cuts)


def _add(deck: Deck, cuts: Iterable[Cut]) -> None:
    for k, (constant, slopes) in enumerate(cuts, 1):
        for code, slope in slopes.items():
            if slope and (p := deck.registry.get(code)):
                deck.add("future_costs", cut=k, plant=p["name"], coefficient=slope)
                constant -= slope * p["volume_minimo"]
        deck.add("future_costs", cut=k, coefficient=constant)


def _from_table(path: Path) -> list[Cut]:
    columns = {
        name: Column(name, float, "A number", 0.0) for name in ("cut", *map(str, range(1, 1000)))
    }
    layout = Table(
        "cuts", dict, "", ("cut",), columns | {"constant": Column("constant", float, "A number")}
    )
    table = TypedTable(layout, read_table(path, layout))
    if table.problems:
        raise CaseError(*table.problems)
    return [
        (row["constant"], {int(k): v for k, v in row.items() if k.isdigit()}) for row in table.rows
    ]


def _from_decomp(mapcut: Path, cortdeco: Path) -> list[Cut]:
    from idecomp.decomp import Cortdeco, Mapcut

    try:
        layout = Mapcut.read(str(mapcut))
        cuts = Cortdeco.read(
            str(cortdeco),
            tamanho_registro=layout.tamanho_corte,
            registro_ultimo_corte_no=layout.registro_ultimo_corte_no,
            numero_total_cortes=layout.numero_cortes,
            numero_patamares_carga=layout.patamares_por_estagio[0],
            numero_estagios=layout.numero_estagios,
            codigos_uhes=layout.codigos_uhes,
            codigos_uhes_tempo_viagem=(
                layout.codigos_uhes_tempo_viagem if layout.numero_uhes_tempo_viagem else []
            ),
            codigos_submercados=layout.codigos_submercados_gnl,
            lag_maximo_tempo_viagem=layout.maximo_lag_tempo_viagem,
        ).cortes
        first_week = cuts[cuts.estagio == cuts.estagio.min()].to_dict("records")
    except Exception as error:  # idecomp raises whatever its parsing runs into
        remedy = f"Check that it belongs with {cortdeco.name}, or remove it and give {STAND_IN}."
        raise CaseError(Problem(str(mapcut), f"cannot be read ({error!r})", remedy)) from None
    return [
        (
            DECOMP_MONEY * row["rhs"],
            {code: DECOMP_MONEY * row[f"pi_varm_uhe{code}"] for code in layout.codigos_uhes},
        )
        for row in first_week
    ]
