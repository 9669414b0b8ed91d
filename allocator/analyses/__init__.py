"""Questions about a problem or a design, a file for each."""
