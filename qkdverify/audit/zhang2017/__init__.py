"""The analysis of Section III A of Zhang et al. 2017."""
