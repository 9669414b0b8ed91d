"""What a design review needs of a problem."""

from allocator.analyses.review.review import TIMES, Review

__all__ = ["TIMES", "Review"]
