"""Test suites for plugins to inherit. They need pytest."""

import pytest

_KINDS = ("accumulation", "creep", "growth", "life", "readers")
pytest.register_assert_rewrite(*(f"fepost.testing.{kind}" for kind in _KINDS))
