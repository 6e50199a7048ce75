"""Keep a vault up to date with its folder."""
