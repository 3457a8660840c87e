"""Pin a release: `python -m released.record`, with that release and tests/ on PYTHONPATH.

It only adds to the pins, and writes only the stored files that are missing. Use the oldest
libraries, whose pickles the newer ones can read.
"""

import contextlib
import gzip
import json
import pickle
import re

import networkx as nx

import symrel as sr

from . import surface
from .samples import COMMAND_LINES, HERE, STORED, bridge, records, systems


def merged(old, new):
    if isinstance(old, dict):
        return new | {key: merged(value, new.get(key, value)) for key, value in old.items()}
    return old + [item for item in new if item not in old]


def pin(name, found):
    path = HERE / f"{name}.json"
    found = merged(surface.pinned(name), found) if path.exists() else found
    text = json.dumps(found, indent=1)
    text = re.sub(r"\[\n\s*(.*?)\n\s*\]", _on_one_line, text, flags=re.DOTALL)
    path.write_text(text + "\n", encoding="utf-8")


def _on_one_line(match):
    return "[" + re.sub(r"\n\s*", " ", match[1]) + "]"


def pin_python():
    names = {}
    for name in [*sr.__all__, *surface.IMPORTS]:
        with contextlib.suppress(ModuleNotFoundError):  # a later release added it
            names[name] = surface.describe(surface.find(name))
    instances = {}
    for name, record in records().items():
        refused = {"clauses", "requirement"} if name == "TrafficSystem" else set()
        instances[name] = {"attributes": sorted(set(surface.attributes(record)) - refused)}
        if not name.isidentifier():
            instances[name]["methods"] = surface.describe(type(record))["methods"]
    del names["TrafficSystem"]["methods"]["lengths"]
    pin("names", names)
    pin("instances", instances)


def store_results():
    system = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    results = {
        "closed_form": sr.closed_form("ladder", sr.Connected()),
        "explain": sr.explain(system),
        "formula": sr.formula(system, each=True),
        "lifetime": sr.lifetime(system, rate=1),
        "minimal_cuts": sr.minimal_cuts(system),
        "steps": sr.steps(system, "factoring"),
        "survivability": sr.survivability(links=10, coverage=0.9, stages=1),
    }
    str(results["closed_form"])  # which caches its eigenvalues
    if not (path := STORED / "results.gz").exists():
        pickles = {name: pickle.dumps(result) for name, result in results.items()}
        path.write_bytes(gzip.compress(pickle.dumps(pickles), mtime=0))


def pin_command():
    flags = {}
    for command, inputs in surface.commands().items():
        for name, facts in inputs.items():
            flags.setdefault(" ".join([name, *facts]), []).append(command)
    pin("flags", flags)
    pin("keys", {line: surface.json_keys(line) for line in COMMAND_LINES})


def _stop_half_way(stage, done, total):
    if stage == "Solving" and done >= 5:
        raise KeyboardInterrupt


def store_tables():
    for suffix in ("csv", "jsonl"):
        for name, options in {
            "whole": {},
            "exact": {"exact": True},
            "partial": {"progress": _stop_half_way},
        }.items():
            if not (path := STORED / f"batch-{name}.{suffix}").exists():
                with contextlib.suppress(KeyboardInterrupt):
                    sr.batch(systems(), output=path, workers=1, **options)
        for name, options in {"pairs": "--pairs -p 0.9", "sweep": "--sweep-p 0.5,0.9"}.items():
            if not (path := STORED / f"batch-{name}.{suffix}").exists():
                assert not surface.run(f"batch bridge {options} --workers 1 -o {path}").exit_code


def store_networks():
    for source, target in [
        ("links.txt", "plain.csv"),
        *(("source.json", f"network.{suffix}") for suffix in ("csv", "graphml", "json")),
    ]:
        if not (STORED / target).exists():
            assert not surface.run(f"convert {source} {target}").exit_code


def store_diagrams():
    risk = {"srlg": {"duct": [(0, 1), (0, 2)]}, "srlg_q": 0.25}
    both = {
        "plain": bridge(p=0.9),
        "risk": bridge(p=0.9, node_p=0.9, **risk),
        "traffic": systems()["traffic"],
    }
    others = {name: systems()[name] for name in ("directed", "deadline", "routed", "connected")}
    others["symbolic"] = bridge(sr.Reach(0, 3) & sr.Connected([0, 3]))
    others["built-in"] = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    others["trivial"] = sr.System(nx.empty_graph(2), sr.Reach(0, 1))
    for backend, cases in {"python": both | others, "numba": both}.items():
        for name, system in cases.items():
            if not (path := STORED / f"{name}-{backend}.pickle").exists():
                path.write_bytes(pickle.dumps(sr.compile_diagram(system, backend=backend)))


if __name__ == "__main__":
    store_networks()
    store_tables()
    store_diagrams()
    store_results()
    pin_python()
    pin_command()
