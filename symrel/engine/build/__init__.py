"""Building a diagram's levels from a plan and a rule."""
