"""Sampling without replacement: the hypergeometric law, its tails, and the exact test."""
