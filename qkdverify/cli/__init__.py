"""Arguments, progress and exit codes. One module a command."""
