"""Result objects as Markdown, JSON and figures."""
