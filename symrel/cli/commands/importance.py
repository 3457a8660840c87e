"""`symrel importance`."""

from __future__ import annotations

import symrel as sr
from symrel.analysis.importance import MEASURES
from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import (
    choice,
    flag,
)
from symrel.cli.options import Options
from symrel.cli.plot_option import (
    plot_if_asked,
    plot_option,
)
from symrel.cli.request import Request, note
from symrel.model.probability import HALF
from symrel.model.replace import lacks_probabilities, with_probabilities


@command(
    choice(
        "--by",
        [measure.replace("_", "-") for measure in MEASURES],
        help="The measure to rank by; by default birnbaum.",
    ),
    options.limit("List the first N only."),
    flag("--symbolic", help="Give formulas in p, the same for all."),
    plot_option("the network, coloured by that measure"),
    options.ANALYSIS,
)
def importance(
    given: Options, by: str | None, limit: int | None, symbolic: bool, plot: str | None
) -> None:
    """The components, ranked by how much they matter.

    \b
    With U the unreliability, U1 and U0 the same if the component works and has failed:
      Birnbaum          U0 - U1
      Criticality       Birnbaum * q / U
      Risk achievement  U0 / U
      Risk reduction    U / U1
      Structural        Birnbaum when every p is 1/2

    \b
    Examples:
      symrel importance backbone.gml -q 1e-4 --by criticality --limit 10
      symrel importance bridge --symbolic
    """
    request = Request(given)
    system = request.system
    if not symbolic and lacks_probabilities(system):
        note("no probability is given, so every p is 1/2; give -p or -q, or --symbolic")
        system = with_probabilities(system, dict.fromkeys(system.components, HALF))
    if symbolic and by:
        note("formulas have no order, so they are ranked at p = 1/2, where all measures agree")
    with request.engine() as engine:
        found = sr.importance(system, exact=given.exact, symbolic=symbolic, **engine)
    measure = (by or "birnbaum").replace("-", "_")
    request.show(found, by=measure, limit=limit)
    plot_if_asked(plot, lambda: sr.plot_network(found, by=measure))
