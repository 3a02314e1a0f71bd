"""Where `qkdverify.fast` meets its formulas: a case for each function, and their measurement."""

from qkdverify.accuracy.measure import CASES, SEED, Accuracy, measure_accuracy

__all__ = ["CASES", "SEED", "Accuracy", "measure_accuracy"]
