"""Charts, the HTML report and exported files."""
