"""The tables, figures and stated numbers of Zhang et al., computed afresh."""

from .comparison import RULES, Comparison
from .job import Reproduction, reproduce
from .model_numbers import paper_numbers

__all__ = ["RULES", "Comparison", "Reproduction", "paper_numbers", "reproduce"]
