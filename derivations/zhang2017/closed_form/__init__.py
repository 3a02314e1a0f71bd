"""Eq. 30: the Chernoff interval in closed form."""
