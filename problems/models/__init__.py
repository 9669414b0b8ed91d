"""The reliability models: from a scheme and its counts to a loss."""
