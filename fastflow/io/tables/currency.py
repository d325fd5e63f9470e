"""Amounts of money as spreadsheets write them."""

from typing import Any

from ...extras import arrow

_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|SGD|HKD"
SIGN = rf"[A-Z]{{0,2}}[$€£¥₹₩₽₺₪₫₱฿₴₦￥]|{_CODES}|kr\.?|zł|Kč|Fr\.|Rs\.?"
WITH_DECIMAL_POINT = {"$", "US$", "£", "¥", "₹"}
_SPACE = r"[\s\x{a0}\x{202f}]*"
_REWRITINGS = (
    (rf"^([-+(\x{{2212}}]?)(?:{SIGN}){_SPACE}", r"\1"),
    (rf"{_SPACE}(?:{SIGN})(\)?)$", r"\1"),
    (r"^\((.*)\)$", r"-\1"),  # accountants' negative
    (r"^-$", "0"),  # and their zero
)


def without_currency(text: Any) -> tuple[Any, set[str]]:
    """A column of text with plain amounts, and the signs that it had."""
    compute = arrow(".compute")
    sign = compute.extract_regex(text, f"(?P<sign>{SIGN})")
    if sign.null_count == len(sign):
        return text, set()
    plain = text
    for pattern, replacement in _REWRITINGS:
        plain = compute.replace_substring_regex(plain, pattern, replacement)
    is_amount = compute.and_(sign.is_valid(), compute.match_substring_regex(plain, r"^[^A-Z]*\d$"))
    signs = compute.struct_field(sign.filter(is_amount), "sign").unique().to_pylist()
    return compute.if_else(is_amount, plain, text), set(signs)
