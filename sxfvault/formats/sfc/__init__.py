"""SFC, the feature encoding that people work in."""
