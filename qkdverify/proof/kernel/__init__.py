"""The kernel: the only code that can call a statement proved. It imports no search and no SymPy.

Its invariant is that every fact in a scope is true there, and every part of it is defined.
"""
