"""The logical diff: which elements are the same, and what differs in the rest."""
