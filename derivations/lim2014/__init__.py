"""Lim, Curty, Walenta, Xu and Zbinden, Phys. Rev. A 89, 022307 (2014)."""
