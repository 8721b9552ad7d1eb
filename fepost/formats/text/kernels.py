"""Compiled loops that split a block of UTF-8 lines into cells and read the numbers among them."""

from fractions import Fraction

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.solution import Array

# What a cell holds. From NAN on it is a number. A grouped one, such as 1.234, might hold a thousands separator.
EMPTY, TEXT, NAN, INTEGER, POINT, COMMA, GROUPED_POINT, GROUPED_COMMA = range(8)
BLANKS = 0  # in place of a separator: cells are set apart by spaces and tabs

_TAB, _NEWLINE, _SPACE, _QUOTE, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE = b'\t\n "+,-.09'
_A, _D, _E, _N = b"aden"
_LOWER_CASE = 32

# Each power of ten as the sum of two floats, so that long numbers round as Python's float() rounds them.
_REACH = 280
_EXACT = [Fraction(10) ** exponent for exponent in range(-_REACH, _REACH + 1)]
_POWER = np.array([float(power) for power in _EXACT])
_POWER_REST = np.array([float(power - Fraction(float(power))) for power in _EXACT])


@inline
def _halves(value: float) -> tuple[float, float]:
    spread = 134217729.0 * value
    high = spread - (spread - value)
    return high, value - high


@inline
def _scaled(digits: int, exponent: int) -> float:
    head = float(digits)
    if digits < 2**53 and abs(exponent) <= 22:
        return head / _POWER[_REACH - exponent] if exponent < 0 else head * _POWER[_REACH + exponent]
    if abs(exponent) > _REACH:
        return head * 10.0 ** float(exponent) if digits else 0.0
    power = _POWER[_REACH + exponent]
    product = head * power
    (a, b), (c, d) = _halves(head), _halves(power)
    rounding = ((a * c - product) + a * d + b * c) + b * d
    return product + (rounding + head * _POWER_REST[_REACH + exponent] + (digits - int(head)) * power)


@inline
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _NINE


@inline
def _number(data: Array, at: int, comma_is_decimal: bool) -> tuple[float, int, int]:
    """The value, kind and end of the number that starts at `at`. The data must end with a newline."""
    negative = data[at] == _MINUS
    if negative or data[at] == _PLUS:
        at += 1
    first = at
    digits = exponent = decimals = 0
    while _is_digit(data[at]):
        if digits < 10**17:
            digits = 10 * digits + (data[at] - _ZERO)
        else:
            exponent += 1
        at += 1
    whole, kind = at - first, INTEGER
    if data[at] == _POINT or (comma_is_decimal and data[at] == _COMMA):
        kind = POINT if data[at] == _POINT else COMMA
        at += 1
        while _is_digit(data[at]):
            if digits < 10**17:
                digits = 10 * digits + (data[at] - _ZERO)
                exponent -= 1
            decimals += 1
            at += 1
    if whole + decimals == 0:
        if (
            data[first] | _LOWER_CASE == _N
            and data[first + 1] | _LOWER_CASE == _A
            and data[first + 2] | _LOWER_CASE == _N
        ):
            return np.nan, NAN, first + 3
        return np.nan, TEXT, at

    lettered = data[at] | _LOWER_CASE == _E or data[at] | _LOWER_CASE == _D
    sign = at + 1 if lettered else at
    signed = data[sign] == _MINUS or data[sign] == _PLUS
    start = end = sign + 1 if signed else sign
    power = 0
    while _is_digit(data[end]) and end - start < 4:
        power = 10 * power + (data[end] - _ZERO)
        end += 1
    # Fortran drops the E from an exponent of three digits: 0.12345-100. In 0.12345-100.5 a new number starts.
    bare = signed and decimals > 0 and end - start == 3 and data[end] != _POINT
    if (lettered and end > start) or (bare and not (comma_is_decimal and data[end] == _COMMA)):
        exponent += -power if data[sign] == _MINUS else power
        at = end
    elif decimals == 3 and 1 <= whole <= 3 and data[first] != _ZERO:
        kind = GROUPED_POINT if kind == POINT else GROUPED_COMMA
    value = _scaled(digits, exponent)
    if value == np.inf:
        return np.nan, TEXT, at
    return -value if negative else value, kind, at


@inline
def _is_blank(byte: int, separator: int) -> bool:
    return byte == _SPACE or (byte == _TAB and separator != _TAB)


@inline
def _ends_cell(byte: int, separator: int) -> bool:
    if separator == BLANKS:
        return byte in (_SPACE, _TAB, _NEWLINE)
    return byte in (separator, _NEWLINE)


@kernel
def split(data: Array, separator: int, quotes: bool) -> tuple[Array, Array, Array, Array, int, int]:
    """Split lines into cells, leaving out lines whose cells are all empty.

    Returns each cell's value, kind and span of bytes; for each line its first cell, its first byte and how many
    newlines precede it, with one more entry to end the last; and the bytes and newlines consumed, which fall short
    of the whole if a quotation is still open.
    """
    size = len(data)
    values, kinds = np.empty(size, np.float64), np.empty(size, np.uint8)
    spans, lines = np.empty((size, 2), np.int32), np.empty((size // 2 + 2, 3), np.int32)
    at = cell = line = newlines = 0
    while at < size:
        line_cell, line_start, line_newlines = cell, at, newlines
        filled = False
        while True:
            while _is_blank(data[at], separator):
                at += 1
            if separator == BLANKS and data[at] == _NEWLINE:
                break
            quoted = quotes and data[at] == _QUOTE
            if quoted:
                at += 1
                while data[at] == _SPACE:
                    at += 1
            start = at
            value, kind, stop = _number(data, at, quoted or separator != _COMMA)
            end = at = stop
            if quoted:
                while at < size and (data[at] != _QUOTE or data[at + 1] == _QUOTE):
                    newlines += data[at] == _NEWLINE
                    at += 2 if data[at] == _QUOTE else 1
                if at == size:
                    lines[line, 0], lines[line, 1], lines[line, 2] = line_cell, line_start, line_newlines
                    used = line_cell
                    return values[:used], kinds[:used], spans[:used], lines[: line + 1], line_start, line_newlines
                end = at
                at += 1
            runs_on = False
            if separator == BLANKS and kind >= NAN and (data[at] == _MINUS or data[at] == _PLUS):
                runs_on = _number(data, at, True)[1] > INTEGER  # which a date's parts are not
            if not runs_on:
                while not _ends_cell(data[at], separator):
                    at += 1
                    if not _is_blank(data[at - 1], separator):
                        end = at
            while end > stop and data[end - 1] == _SPACE:
                end -= 1
            if end == start:
                value, kind = np.nan, EMPTY
            elif end != stop:
                value, kind = np.nan, TEXT
            values[cell], kinds[cell], spans[cell, 0], spans[cell, 1] = value, kind, start, end
            cell += 1
            filled |= kind != EMPTY
            if data[at] == _NEWLINE:
                break
            if separator != BLANKS:
                at += 1
        at += 1
        newlines += 1
        if filled:
            lines[line, 0], lines[line, 1], lines[line, 2] = line_cell, line_start, line_newlines
            line += 1
        else:
            cell = line_cell
    lines[line, 0], lines[line, 1], lines[line, 2] = cell, size, newlines
    return values[:cell], kinds[:cell], spans[:cell], lines[: line + 1], size, newlines


@kernel
def same_text(data: Array, spans: Array, cells: Array, others: Array) -> Array:
    """Whether each of `cells` is spelt as the matching one of `others`."""
    same = np.empty(len(cells), np.bool_)
    for pair in range(len(cells)):
        start, other = spans[cells[pair], 0], spans[others[pair], 0]
        length = spans[cells[pair], 1] - start
        equal = length == spans[others[pair], 1] - other
        offset = 0
        while equal and offset < length:
            equal = data[start + offset] == data[other + offset]
            offset += 1
        same[pair] = equal
    return same
