"""Bytes to Drawing and back."""
