import pytest
from scipy import stats

from agewise_plugins.analyses.least_squares import regress


def test_a_line_has_the_coefficients_errors_and_correlation_of_scipys():
    x, y = [0.0028, 0.0029, 0.003, 0.0031], [-4.0, -5.1, -5.9, -7.2]
    line, expected = regress(y, "a", {"b": x}), stats.linregress(x, y)
    a, b = line.coefficients
    assert (a.value, b.value) == pytest.approx((expected.intercept, expected.slope))
    assert (a.standard_error, b.standard_error) == pytest.approx((expected.intercept_stderr, expected.stderr))
    assert (b.p_value, line.correlation) == pytest.approx((expected.pvalue, expected.rvalue))
    assert line.degrees_of_freedom == 2


def test_a_line_through_two_points_claims_no_precision():
    line = regress([1, 5], "a", {"b": [0, 2]})
    assert [each.value for each in line.coefficients] == pytest.approx([1, 2])
    assert {each.standard_error for each in line.coefficients} == {line.residual_deviation} == {None}
    assert line.table("Line").notes == ()
