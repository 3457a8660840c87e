"""Reliability as a formula: polynomials, expressions and signatures."""
