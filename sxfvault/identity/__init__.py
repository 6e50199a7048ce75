"""Canonical form, fingerprints and the drawing digest: what is meant, not how it was saved."""
