"""A reader for each format that has a definition."""
