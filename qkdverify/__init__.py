"""Proofs, code checks and certified key lengths for finite-key decoy-state QKD."""

import sys

from qkdverify import moved

__version__ = "0.2.0"

sys.meta_path.insert(0, moved.Finder())
