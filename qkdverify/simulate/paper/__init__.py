"""The tables, figures and stated numbers of Zhang et al., computed afresh."""
