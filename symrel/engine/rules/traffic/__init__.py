"""Traffic paths: a state is the capacity that has survived so far."""
