"""The command line."""

from allocator.cli.app import main

__all__ = ["main"]
