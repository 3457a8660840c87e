"""From an order of the vertices to a plan: the steps of a frontier-based search."""
