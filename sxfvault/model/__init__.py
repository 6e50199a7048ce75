"""What a drawing is, apart from any file format. No I/O."""
