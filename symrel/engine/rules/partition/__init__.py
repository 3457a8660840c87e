"""OBDD-H: a state is a partition of the frontier."""
