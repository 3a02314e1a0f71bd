"""The expression tree that is proved, evaluated and printed, and the ways into and out of it."""
