"""A made-up road job: its drawings, and the story that `sxfvault demo` plays."""
