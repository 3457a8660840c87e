"""OBDD-A: a state says which frontier vertices lead to which."""
