"""What the page asks of the server. These routes are no part of the API."""
