"""Worked solutions: what they say, and how their diagrams are laid out."""

from symrel.present.explain import connectivity_labels

__all__ = ["connectivity_labels"]  # imported so that it registers its part
