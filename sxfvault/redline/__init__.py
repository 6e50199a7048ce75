"""Red-lines: from marks to instructions, and from instructions to the changes that answer them."""
