"""Reliability over time: lifetimes, and availability under repair."""
