"""Named checks across rows and tables. Each yields the problems that it finds."""

from hydromkt.case.checks import market, network, operation, planning, river, studies
from hydromkt.case.checks.common import Tables
from hydromkt.case.options import Options
from hydromkt.errors import Problem


def cross_check(tables: Tables, options: Options) -> list[Problem]:
    problems = list(market.horizon(tables, options))
    if problems:
        return problems  # the other checks walk over the periods
    checks = (
        *market.CHECKS,
        *river.CHECKS,
        *network.CHECKS,
        *operation.CHECKS,
        *planning.CHECKS,
        *studies.CHECKS,
    )
    return [problem for check in checks for problem in check(tables, options)]
