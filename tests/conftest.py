from pathlib import Path

import pytest

SOLVER_FILES = Path(__file__).parents[2] / "shared" / "solver_files"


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
