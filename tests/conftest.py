import signal
from pathlib import Path

import pytest

SOLVER_FILES = Path(__file__).parents[2] / "shared" / "solver_files"


@pytest.fixture(scope="session", autouse=True)
def own_state(tmp_path_factory):
    """The tests' plugins stay out of the record of those that the user has run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell starts a background job with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def solver_files():
    """Files written by real solvers. They belong to others, so they are kept beside the checkout and not in it."""
    if not SOLVER_FILES.is_dir():
        pytest.skip("the folder of real solver files is not beside this checkout")
    return SOLVER_FILES


@pytest.fixture(scope="session")
def solver_cases(solver_files):
    """Small solver files, each of a kind that is easily misread."""
    if not (solver_files.parent / "cases" / "solver").is_dir():
        pytest.skip("the folder of cases is not beside this checkout")
    return solver_files.parent / "cases" / "solver"
