"""The accuracy of the fast code as a Markdown page with its plots, and as JSON."""
