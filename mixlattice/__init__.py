"""The command line, and reading and writing files."""
