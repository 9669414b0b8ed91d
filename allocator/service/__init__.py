"""The HTTP service and its page. It stores nothing, and does all its work in worker processes."""
