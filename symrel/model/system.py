"""A network, a requirement and probabilities, validated once into a system."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, wraps
from itertools import chain, filterfalse
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import networkx as nx

from symrel.errors import InapplicableError, InputError
from symrel.model.assignment import Assignment, all_given
from symrel.model.attributes import NO_ATTRIBUTES, copied, links_of
from symrel.model.components import Component, Graph, Link, SharedRisk, Vertex
from symrel.model.definition import Definition
from symrel.model.delays import Lengths
from symrel.model.names import LinkNames, Spellings, VertexNames
from symrel.model.probability import PERFECT, Probability, default_probability
from symrel.model.requirements import Requirement
from symrel.model.risks import Groups, Member, groups_from_attribute, groups_from_mapping
from symrel.model.service import links_out, vertices_out
from symrel.model.validation import as_mapping, check_flags
from symrel.support.text import counted


class RuleLike(Protocol):
    """`Rule`, which is defined on top of this module."""

    def works(self, graph: Graph) -> bool: ...


class System:
    """Independent components, and a requirement on the network that they make up.

    The graph is read once and never changed; later changes to it do not reach the system. A link
    or vertex whose attribute `in_service` is false is left out, a vertex with its links.

    With no probability anywhere, links work with the symbol p. Otherwise vertices without a value
    are perfect, and so are the links if none of them has one.

    Parameters
    ----------
    graph : networkx.Graph
        Of any of the four classes. A vertex is named by its id, or else by its `label`.
    requirement : Requirement or Rule
        What the network must do: `Reach`, `Connected`, `Fed`, several of them joined by `&`, or a
        `Rule` of your own.
    p, q : number, SymPy expression, str or mapping, optional
        The probability that a link *works*, or that it *has failed*: one value for all, an
        attribute's name, or a mapping (or pandas Series) from links. Left out, the attributes `p`
        or `q`, or else `mtbf` with `mttr`, are used.
    node_p, node_q : number, SymPy expression, str or mapping, optional
        The same for vertices.
    perfect_terminals : bool, default False
        Whether the terminals never fail. Otherwise they fail like any vertex.
    delay, node_delay : number, str or mapping, optional
        The delays of links and of vertices, given in the same ways. Left out, the attribute
        `delay` is used.
    srlg : str or mapping, optional
        The shared-risk groups: an attribute's name, by default `srlg`, or a mapping from each
        risk's name to its links and vertices.
    srlg_p, srlg_q : number, SymPy expression or mapping, optional
        The probability that a risk does not strike, or that it does.

    Attributes
    ----------
    vertices, links : tuple
        The ids of the vertices, and the links, that are in service.
    components : tuple
        The links, vertices and shared risks that may work or fail.
    probabilities : dict
        For every link, vertex and shared risk, an object with its exact `p` and `q`.
    risks : dict
        The links and vertices that each shared risk takes down.
    terminals : tuple
        The vertices that the requirement singles out.
    monotone : bool
        Whether a repair never brings the system down.

    Raises
    ------
    InputError
        If a name is unknown, a value is no probability, or a component lacks one.

    Examples
    --------
    >>> from symrel import Reach
    >>> System(nx.path_graph(3), Reach(0, 2), p=0.9)
    <System: 0 reaches 2; 3 vertices, 2 links, 2 components that can fail>
    """

    kind: ClassVar[str]
    """The kind of system, in the words that a refusal uses."""
    monotone = True
    """Whether a repair never brings the system down."""
    terminals: tuple[Hashable, ...] = ()
    """The vertices that the requirement singles out, such as sources and targets."""
    perfect_terminals = False
    vertices: tuple[Hashable, ...]
    links: tuple[Link, ...]
    risks: Groups
    """What each shared risk takes down."""
    probabilities: dict[Component, Probability]
    """The probability of every link, vertex and shared risk, in that order, even if 0 or 1."""
    of_links: Assignment[Link]
    """Reads further values for the links, from arguments or from a copy of their attributes."""
    of_vertices: Assignment[Vertex]
    of_risks: Assignment[SharedRisk]

    def __init__(
        self,
        graph: Graph,
        requirement: Requirement | RuleLike,
        *,
        p: Any = None,
        q: Any = None,
        node_p: Any = None,
        node_q: Any = None,
        perfect_terminals: bool = False,
        delay: Any = None,
        node_delay: Any = None,
        srlg: str | Mapping[Any, Iterable[Hashable]] | None = None,
        srlg_p: Any = None,
        srlg_q: Any = None,
    ) -> None:
        _check_graph(graph)
        check_flags(perfect_terminals=perfect_terminals)
        self._read_network(graph)
        self.perfect_terminals = bool(perfect_terminals)
        self._take(requirement, graph)
        self._keep_risks(risks := self._read_risks(as_mapping(srlg)))
        if not risks and (srlg_p is not None or srlg_q is not None):
            raise InputError(
                "shared risks have a probability but there are none",
                "list them in an srlg column or attribute, or give srlg=",
            )

        of_links = self.of_links.probabilities(p, q)
        of_vertices = self.of_vertices.probabilities(node_p, node_q)
        of_risks = self.of_risks.probabilities(srlg_p, srlg_q)
        if not any([*of_links, *of_vertices, *of_risks]):
            symbol = default_probability()
            of_links, of_risks = [symbol] * len(of_links), [symbol] * len(of_risks)
        elif p is None and q is None and not any(of_links):
            of_links = [PERFECT] * len(of_links)

        self.probabilities = all_given(self.links, of_links, "give each one, or one p or q for all")
        for vertex, probability in zip(self.of_vertices.components, of_vertices, strict=True):
            self.probabilities[vertex] = probability or PERFECT
        self.probabilities |= all_given(
            list(self.risks), of_risks, "give srlg_q (--srlg-q), which may be 0 to ignore a risk"
        )
        if perfect_terminals:
            self._make_terminals_perfect()
        self._take_delays(delay, node_delay)

    if not TYPE_CHECKING:  # type checkers take the arguments from __init__, as `help` does

        @wraps(__init__, assigned=())
        def __new__(cls, graph=None, requirement=None, *_, **__):
            """`System` makes the kind that suits the requirement, as `pathlib.Path` does."""
            return super().__new__(_kind_for(requirement) if cls is System else cls)

    def __init_subclass__(cls, takes: type | None = None) -> None:
        if takes:
            _KINDS[takes] = cls
        elif not hasattr(cls, "kind"):  # a user's subclass, which expects the usual requirements
            cls.__bases__ = tuple(_KINDS[Requirement] if x is System else x for x in cls.__bases__)

    @property
    def question(self) -> str:
        """The requirement in words."""
        raise NotImplementedError

    def lengths(self, *, in_hops: bool) -> Lengths:
        """Each link's and vertex's delay, in a kind of system that has delays.

        Parameters
        ----------
        in_hops : bool
            Count 1 for a link and 0 for a vertex instead.

        Returns
        -------
        dict
            From each link and vertex to its delay.

        Raises
        ------
        InputError
            If a link has no delay, or this kind of system has none at all.
        """
        raise InapplicableError(f"{self.kind} has no delay", "choose another analysis")

    def definition(self) -> Definition:
        """What `works` applies, made ready for many states. The checkers use it."""
        raise NotImplementedError

    def fingerprint(self) -> list[object]:
        """All that decides whether it works, beyond its network and risks, as plain data.

        Vertices and components go by their places, since a name may have no faithful text. Stored
        batch tables hold digests of these, so what an existing kind gives must not change.
        """
        raise NotImplementedError

    def works(self, failed: Iterable[Component] = ()) -> bool:
        """Whether the system works in one state, by its definition.

        Parameters
        ----------
        failed : iterable of components
            Those of `components` that have failed. The others work.

        Returns
        -------
        bool

        Raises
        ------
        InputError
            If one of `failed` is no component of the system.

        Examples
        --------
        >>> import symrel as sr
        >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
        >>> bridge.works(bridge.links[:1]), bridge.works(bridge.links[:2])
        (True, False)
        """
        definition = self.definition()
        return definition.works(definition.taken_down(failed))

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """The links, vertices and shared risks that may work or fail: the system's variables."""
        return tuple(
            item for item, probability in self.probabilities.items() if not probability.decided
        )

    def needs_formulas(self, *, exact: bool) -> bool:
        """Whether the answers are SymPy expressions, as they are if a probability has a symbol.

        Parameters
        ----------
        exact : bool
            Whether exact answers are wanted, so that an irrational number needs a formula too.

        Returns
        -------
        bool
        """
        others = [c.p for c in set(self.probabilities.values()) if not isinstance(c.p, Fraction)]
        return any(exact or not p.is_number for p in others)

    def __repr__(self) -> str:
        return (
            f"<System: {self.question}; {counted(len(self.vertices), 'vertex', 'vertices')}, "
            f"{counted(len(self.links), 'link')}, "
            f"{counted(len(self.components), 'component')} that can fail>"
        )

    def _read_network(self, graph: Graph) -> None:
        out = vertices_out(graph)
        self.names = VertexNames(graph, out)
        self.vertices = tuple(filterfalse(out.__contains__, graph))
        if not self.vertices:
            raise InputError("every vertex is out of service", "set in_service to true on some")
        links, attributes = links_of(graph)
        self.of_links = Assignment(
            "link", "", links, attributes, self._find_links, links_out(links, attributes, out)
        )
        self.links = tuple(self.of_links.components)
        self.of_vertices = Assignment(
            "vertex",
            "node_",
            tuple(map(Vertex, graph)),
            [copied(found) for _, found in graph.nodes(data=True)],
            self._find_vertex,
            [Vertex(vertex) for vertex in graph if vertex in out],
        )

    def _take(self, requirement: Any, graph: Graph) -> None:
        """Check the requirement against the network, and keep it."""
        raise NotImplementedError

    def _take_delays(self, delay: Any, node_delay: Any) -> None:
        if delay is not None or node_delay is not None:
            raise InputError(f"{self.kind} has no delay", "leave out delay and node_delay")

    def _read_risks(self, srlg: Any) -> Groups:
        if isinstance(srlg, Mapping):
            return groups_from_mapping(
                srlg, lambda name: [*self._find_links(name), *self._find_vertex(name)]
            )
        listed: list[tuple[Member, Any]] = []
        kinds: list[Assignment[Any]] = [self.of_links, self.of_vertices]
        for kind in kinds:
            name = "srlg" if srlg is None else isinstance(srlg, str) and kind.attribute_named(srlg)
            elements = chain(zip(kind.components, kind.attributes, strict=True), kind.out.items())
            listed += [(item, found[name]) for item, found in elements if name and name in found]
        if (groups := groups_from_attribute(listed)) or srlg is None:
            return groups
        raise InputError(
            f"srlg: {srlg!r:.60} is no attribute of any link or vertex",
            "name one, or give a mapping from each risk's name to its links and vertices",
        )

    def _keep_risks(self, risks: Groups) -> None:
        """A risk whose members are all out of service is left out with them."""
        out = {*self.of_links.out, *self.of_vertices.out}
        left = {risk: tuple(filterfalse(out.__contains__, risks[risk])) for risk in risks}
        self.risks = {risk: members for risk, members in left.items() if members}
        idle = [risk for risk in risks if risk not in self.risks]
        self.of_risks = Assignment(
            "shared risk", "srlg_", list(risks), [NO_ATTRIBUTES] * len(risks), self._find_risk, idle
        )

    def _make_terminals_perfect(self) -> None:
        vertices = set(map(Vertex, self.terminals))
        self.probabilities.update(dict.fromkeys(vertices, PERFECT))
        self.risks = {
            risk: tuple(member for member in members if member not in vertices)
            for risk, members in self.risks.items()
        }

    def _find_links(self, name: Hashable) -> list[Link]:
        if (found := self._link_names.find(name)) or name in self.names:
            return found
        id_of = self.names.id_of
        if isinstance(name, Link):
            return self._link_names.find(replace(name, u=id_of(name.u), v=id_of(name.v)))
        if isinstance(name, tuple) and len(name) in (2, 3):
            return self._link_names.find((id_of(name[0]), id_of(name[1]), *name[2:]))
        return []

    def _find_vertex(self, name: Hashable) -> list[Vertex]:
        vertex = Vertex(self.names.id_of(name.name if isinstance(name, Vertex) else name))
        return [vertex] if vertex.name in self.names or vertex in self.of_vertices.out else []

    def _find_risk(self, name: Hashable) -> list[SharedRisk]:
        spellings = [name.name] if isinstance(name, SharedRisk) else [name, str(name)]
        risks = (SharedRisk(self._risk_names.find(spelling)) for spelling in spellings)
        return [risk for risk in risks if risk in self.risks or risk in self.of_risks.out][:1]

    @cached_property
    def _risk_names(self) -> Spellings:
        return Spellings(risk.name for risk in (*self.risks, *self.of_risks.out))

    @cached_property
    def _link_names(self) -> LinkNames:
        return LinkNames([*self.links, *self.of_links.out])


def check_system(system: object) -> None:
    """Refuse a graph, or anything else, passed where a system belongs."""
    if not isinstance(system, System):
        raise InputError(
            f"expected a System, not {type(system).__name__}",
            "make one with System(graph, requirement, p=...)",
        )


_KINDS: dict[type, type[System]] = {}
"""The kind of system for each class of requirement."""


def _kind_for(requirement: object) -> type[System]:
    found = (kind for takes, kind in _KINDS.items() if isinstance(requirement, takes))
    return next(found, _KINDS[Requirement])


def _check_graph(graph: object) -> None:
    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"expected a networkx graph, not {type(graph).__name__}",
            "make one with networkx.Graph(links) or symrel.read(path)",
        )
    if len(graph) == 0:
        raise InputError("the network has no vertices", "add at least one")


def components_named(system: System, key: Hashable) -> list[Component]:
    """What a key may stand for: itself, (u, v), (u, v, key), or anything else by its name."""
    links, risks = system.of_links.find(key), system.of_risks.find(key)
    # A shared risk's own name wins over a vertex's label.
    vertices = system.of_vertices.find(key) if key in system.names or not risks else []
    return [*links, *vertices, *risks]


def component_name(system: System, component: Component) -> str:
    """A component's name as `str` gives it, but with vertices shown by their labels."""

    def display(vertex: Hashable) -> Hashable:
        # A traffic system may have links and vertices, and no network.
        return system.names.display(vertex) if system.names.meant_by(vertex) == [vertex] else vertex

    if isinstance(component, Link):
        ends = display(component.u), display(component.v)
        return str(Link(*ends, component.key, component.directed))
    return str(Vertex(display(component.name)) if isinstance(component, Vertex) else component)
