"""From bytes to text, columns and grids of cells."""
