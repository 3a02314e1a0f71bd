"""Lemmas of no paper. An id that names a paper stays as it is, since users cite it."""
