"""Ties code to the papers' numbered equations. The book's equation index is made from this."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


class Paper(NamedTuple):
    authors: str
    citation_key: str
    equations: int


PAPERS = {
    "pereira": Paper("Pereira et al.", "pereira2017", 72),
    "bregadioli": Paper("Bregadioli et al.", "bregadioli2016", 48),
    "santos": Paper("Santos et al.", "santos2020", 21),
    "sioshansi": Paper("Sioshansi", "sioshansi2015", 69),
    "delgadillo": Paper("Delgadillo and Reneses", "delgadillo2015", 43),
}

IMPLEMENTED: dict[tuple[str, int], list[str]] = defaultdict(list)


def implements(paper: str, *numbers: int) -> Callable[[Function], Function]:
    """Declare that a function implements these equations of a paper."""

    def register(function: Function) -> Function:
        for number in numbers:
            if not 1 <= number <= PAPERS[paper].equations:
                raise ValueError(f"{paper} has no equation ({number})")
            IMPLEMENTED[paper, number].append(f"{function.__module__}.{function.__qualname__}")
        return function

    return register
