"""`python -m verify`."""

import sys

import click

from verify import (
    backbones,
    campaigns,
    cases,
    counting,
    delays,
    engines,
    families,
    footprint,
    formulas,
    insight,
    ledger,
    markov,
    peers,
    potts,
    scale,
    traffic,
)
from verify.kernels.command import kernels

_SECTIONS = {
    "graphillion": peers.against_graphillion,
    "length": footprint.long_networks,
    "linear": footprint.ten_times_the_length,
    "memory": footprint.wide_networks,
    "real": scale.real_networks,
    "bounds": scale.guaranteed_bounds,
    "tuning": scale.tuning,
    "points": scale.many_points,
    "start": footprint.start_up,
    "models": engines.general_models,
    "delay": delays.delay_distributions,
    "insight": insight.design_insight,
    "polynomials": formulas.polynomials,
    "families": families.grid_families,
    "traffic": traffic.traffic_paths,
    "markov": markov.self_healing_mesh,
    "potts": potts.verified_by_potts,
}


@click.group()
def main() -> None:
    """Benchmarks of symrel, and checks that take too long to be tests."""


@main.command()
@click.argument("sections", nargs=-1, type=click.Choice(list(_SECTIONS)))
def bench(sections: tuple[str, ...]) -> None:
    """Measure speed and memory against their targets; exit 1 if any is missed."""
    missed = 0
    for section in sections or _SECTIONS:
        click.echo(f"\n{_SECTIONS[section].__doc__}")
        for finding in _SECTIONS[section]():
            click.echo(finding)
            missed += not finding.met
    click.echo(f"\n{missed} missed")
    sys.exit(1 if missed else 0)


for command in (
    ledger.ledger,
    campaigns.small,
    campaigns.random_campaign,
    potts.potts_campaign,
    backbones.backbones,
    cases.cases,
    counting.cnf,
    kernels,
):
    main.add_command(command)

if __name__ == "__main__":
    main()
