"""Proofs and verifications as text, Markdown and JSON."""
