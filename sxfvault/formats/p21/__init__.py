"""P21, the ISO 10303-202 encoding that is delivered."""
