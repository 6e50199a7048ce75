"""The desktop program: a thin client of the same core as the command line."""
