"""One pass turns features into shapes on the sheet. Reports, the viewer, checks and red-lines all use it."""
