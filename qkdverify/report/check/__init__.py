"""A check as words, as a Markdown page with its plot, and in formats for other programs."""
