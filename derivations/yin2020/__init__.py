"""Closed-form intervals credited to Yin et al., Sci. Rep. 10, 14312 (2020), known second-hand."""
