"""Proofs by Z3 that kernels equal their definitions. docs/kernel-proofs.md says how far they go."""
