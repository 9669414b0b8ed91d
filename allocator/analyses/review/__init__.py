"""What a design review needs of a problem."""

from allocator.analyses.review.doubts import warnings_of
from allocator.analyses.review.review import TIMES, Review
from allocator.analyses.review.trade_off import TradeOff

__all__ = ["TIMES", "Review", "TradeOff", "warnings_of"]
