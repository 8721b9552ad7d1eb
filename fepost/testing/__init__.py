"""Test suites for plugins to inherit. They need pytest."""

import pytest

pytest.register_assert_rewrite(*(f"fepost.testing.{kind}" for kind in ("accumulation", "creep", "life", "readers")))
