"""The design review and its plots."""
