"""Checks against the CAD drafting standard. They claim no official conformance."""
