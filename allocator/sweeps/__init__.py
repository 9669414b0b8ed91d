"""Many variations of one problem."""
