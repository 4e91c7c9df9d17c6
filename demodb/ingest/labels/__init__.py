"""What the words and numbers around a value mean."""
