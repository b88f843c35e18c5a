"""Reading, checking and writing settings."""
