from decimal import Decimal

import numpy as np
import pytest

from problems import losses
from problems.schema import quantities
from tests.helpers import close


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (quantities.rate, "1500 FIT", 1.5e-6),
        (quantities.rate, "2.1 FPMH", 2.1e-6),
        (quantities.rate, "0.02/year", 0.02 / 8760),
        (quantities.rate, "2 per hour", 2),
        (quantities.rate, "1/1000", 1e-3),
        (quantities.rate, "1E-6", 1e-6),
        (quantities.duration, "7 years", 61320),
        (quantities.duration, " 90 Days ", 2160),
        (quantities.duration, "30min", 0.5),
        (quantities.amount, "1 234,5", 1234.5),
        (quantities.amount, "1,234,567.5", 1234567.5),
        (quantities.amount, "1.234", 1.234),
        (quantities.amount, "１２．５", 12.5),
        (quantities.rate, "1,5×10⁻⁶", 1.5e-6),
        (quantities.rate, "1,234E-6 /h", 1.234e-6),
        (quantities.probability, "0,999", 0.999),
        (quantities.amount, "1/3", 1 / 3),
        (quantities.amount, np.int64(3), 3),
        (quantities.probability, "99.5 %", 0.995),
    ],
)
def test_reads(parse, text, value):
    assert parse(text) == close(value, rel=1e-15)


@pytest.mark.parametrize(
    "bad",
    [float("nan"), float("inf"), "nan", ".inf", -1, "-1", "1/0", "", "1,234", "3 kg", True, [1],
     1e31, 10**400, "1e999999999999999999999", "0x10", "1 2"],
)  # fmt: skip
@pytest.mark.parametrize(
    "parse", [quantities.amount, quantities.rate, quantities.duration, quantities.probability]
)
def test_refuses(parse, bad):
    with pytest.raises(ValueError, match=r"must|is empty|could be 1234 or 1.234"):
        parse(bad)


def test_every_typed_nine_counts():
    assert losses.complement(quantities.probability(0.999999999)) == 1e-9
    many = quantities.probability("0." + "9" * 20)
    assert isinstance(many, Decimal)
    assert losses.loss_of(many) == close(1e-20)
