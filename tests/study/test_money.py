import pytest

from nvpopt.study.money import one_currency, split_currency


@pytest.mark.parametrize(
    ("text", "rest", "currency"),
    [("$10k", "10k", "$"), ("10 k€", "10", "kEUR"), ("US$ 5 /h", "5 /h", "USD"), ("decade", "decade", "")],
)
def test_a_currency_is_taken_off_an_amount(text, rest, currency):
    assert split_currency(text) == (rest, currency)


def test_a_shared_sign_yields_to_a_code_that_uses_it():
    assert (one_currency("$", "CAD"), one_currency("", "EUR"), one_currency("$", "EUR")) == ("CAD", "EUR", None)
