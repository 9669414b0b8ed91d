"""Choice program in; design, bound and status out."""
