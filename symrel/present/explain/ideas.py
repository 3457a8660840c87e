"""Each textbook method's name in full, and its idea in a few sentences."""

_SETS = (
    "A minimal {kind} is a set of components that {effect}, with none to spare. The system {end} "
    "when that happens to any of them, and inclusion-exclusion gives the probability of this "
    "union: add the sets one at a time, subtract them two at a time, add them three at a time, and "
    "so on. Choices of sets that involve the same components are collected into one term, whose "
    "coefficient is the odd choices less the even ones."
)
_RULES = (
    "Links in series multiply their probabilities, with that of the vertex between them. Links in "
    "parallel multiply their probabilities of failing. A dead end is removed. What the system "
    "cannot do without becomes a factor."
)
_BDD = (
    "The diagram is reduced, so with one order of the components every construction ends at the "
    "same one. Counts of nodes include one for the two ends."
)
_TRUNCATED = (
    "Inclusion-exclusion over the minimal {kind}s is stopped early. Its partial sums are in turn "
    "above and below the {sum}, so the last two are bounds."
)

IDEAS = {
    "enumeration": (
        "state enumeration",
        "Every combination of components up (1) and down (0) is one event, whose probability is a "
        "product. The events are disjoint, so those in which the system works add up to R.",
    ),
    "tie-sets": (
        "inclusion-exclusion over tie sets",
        _SETS.format(kind="tie set", effect="keeps the system working if all are up", end="works"),
    ),
    "cut-sets": (
        "inclusion-exclusion over cut sets",
        _SETS.format(kind="cut set", effect="brings the system down if all are down", end="fails"),
    ),
    "disjoint-products": (
        "a sum of disjoint products",
        "A minimal tie set is a set of components that keeps the system working, with none to "
        "spare. Each in turn, shortest first, adds the events in which it works and no earlier one "
        "does. These never overlap, so their probabilities add up to R.",
    ),
    "transformation": (
        "graph transformation",
        f"The network is redrawn until nothing is left, and R is the product of the factors. "
        f"{_RULES} A terminal with one link (degree one) cannot do without it, and its neighbour "
        "takes its place. Where those rules run out, a triangle of links is replaced by a new "
        "vertex with a link to each corner (delta-star), whose four probabilities are chosen to "
        "join the corners just as often. The centre's value may exceed 1.",
    ),
    "factoring": (
        "factoring",
        "R = p × R(a component working) + (1 − p) × R(the component deleted). So case 1 splits "
        f"into 1.1 and 1.2, and so on. Each case is simplified before it is split again. {_RULES} "
        "A solved case adds the product of its own factors and those of the cases above it.",
    ),
    "bdd-factoring": (
        "a decision diagram from factoring",
        f"Components are set up or down in a fixed order, until the rest no longer matter. {_BDD}",
    ),
    "bdd-paths": (
        "a decision diagram from tie sets",
        f"The system works if all the components of some minimal tie set do. {_BDD}",
    ),
    "bdd-cuts": (
        "a decision diagram from cut sets",
        f"The system works if every minimal cut set has a working component. {_BDD}",
    ),
    "bdd-traversal": (
        "a decision diagram from graph traversal",
        "Every loop-free route is walked. On the way back, components along a route are joined by "
        f"AND, and routes that part by OR. {_BDD}",
    ),
    "dd": (
        "a decision diagram of the structure function",
        "The structure function is built from the definition of a working system, as a reduced "
        "and ordered binary decision diagram.",
    ),
    "traffic-factoring": (
        "factoring of traffic paths",
        "Elements that lie on the same paths become one. Each is then factored on: if it works it "
        "drops out of its paths, and if not, its paths drop out. Equal models merge and add their "
        "probabilities, and a model that cannot meet the demand is dropped.",
    ),
    "failures": (
        "bounds from the states with few failures",
        "Only the states with few failures are tried. The others may all fail, or all work.",
    ),
    "subset": (
        "bounds from some cut sets and tie sets",
        "Leaving out cut sets overstates the reliability, and leaving out tie sets understates it.",
    ),
    "truncated-cut-sets": (
        "bounds from inclusion-exclusion over cut sets",
        _TRUNCATED.format(kind="cut set", sum="unreliability"),
    ),
    "truncated-tie-sets": (
        "bounds from inclusion-exclusion over tie sets",
        _TRUNCATED.format(kind="tie set", sum="reliability"),
    ),
    "monte-carlo": (
        "Monte Carlo sampling",
        "States are drawn at random, and the share in which the system works is an estimate of R. "
        "Equal draws are listed together.",
    ),
}
