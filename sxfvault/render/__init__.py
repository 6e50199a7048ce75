"""Paint scenes: one front end, and a small back end for each output."""
