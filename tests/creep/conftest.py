import pytest


@pytest.fixture
def unexamined(monkeypatch):
    """For a test that reads no warning or status: checking a small run's premises takes most of its time."""
    monkeypatch.setattr("fepost.running.examine", lambda evidence: [])
