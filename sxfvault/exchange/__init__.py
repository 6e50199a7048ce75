"""Revisions, red-lines and decisions between parties, through a folder or a file."""
