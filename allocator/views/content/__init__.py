"""What each kind of result shows, as lines and tables that any medium can set."""
