"""OBDD-Ap and OBDD-Hp: reachability, with the length of each path."""
