"""Appendix B: from the errors in the test to those in the key."""
