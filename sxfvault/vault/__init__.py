"""The vault: every revision of every drawing, and the record of what was done with them."""
