import mpmath as mp
import pytest

import allocator
from problems.models.registry import model_for
from problems.models.scheme import Life, TimeScale, scheme_of
from tests import reference
from tests.helpers import close, problem_of

COUNTS = [(1, 1), (1, 4), (2, 3), (4, 4), (50, 55), (80, 91), (950, 1000)]


@pytest.mark.parametrize("scheme", ["hot", "cold"])
@pytest.mark.parametrize("age", ["1e-15", "1e-7", "1e-3", "0.03", "0.5"])
@pytest.mark.parametrize(("required", "units"), COUNTS)
def test_both_tails_agree_with_high_precision(scheme, age, required, units):
    module = {"failure_rate": age, "scheme": scheme, "required": required, "units": units}
    result = allocator.evaluate(problem_of(module, mission=1))
    with mp.workdps(400):
        if scheme == "hot":
            expected = reference.hot_unreliability(-mp.expm1(-mp.mpf(age)), required, units)
        else:
            expected = reference.cold_unreliability(mp.mpf(age), required, units)
        assert result.unreliability == pytest.approx(float(expected), rel=1e-10, abs=1e-250)
        assert result.reliability == close(1 - expected, rel=1e-10)


def test_a_unit_that_nearly_always_fails_keeps_its_tiny_reliability():
    result = allocator.evaluate(problem_of({"mtbf": 1, "units": 2}, mission=60))
    assert result.reliability == close(2 * mp.exp(-60) - mp.exp(-120))


def test_certain_failure_is_a_reliability_of_zero():
    result = allocator.solve(problem_of({"mtbf": 1, "units": {"max": 3}}, mission=1e6))
    assert (result.reliability, result.unreliability) == (0, 1)


@pytest.mark.parametrize("standby", ["hot", "cold"])
def test_a_field_that_no_model_has_heard_of_is_refused(standby):
    fields = {"scheme": standby, "mixing": False, "shielding": 3}
    scheme = scheme_of(Life(), TimeScale("reliability"), tuple(fields), tuple(fields.values()))
    with pytest.raises(ValueError, match=f"scheme: {standby} together with shielding has no model"):
        model_for(scheme)
