"""What comes back. Results are data, and know no view."""
