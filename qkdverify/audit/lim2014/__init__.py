"""The analysis of Lim et al. 2014."""
