"""From the bytes of a file to validated slices. It knows nothing of the database."""
