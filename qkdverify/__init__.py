"""Proofs, code checks and certified key lengths for finite-key decoy-state QKD."""

__version__ = "0.1.0"
