import itertools

import numpy as np
import pytest

import fepost
from support.jobs import uniaxial, write_h5


@pytest.fixture
def job(tmp_path):
    """GH4169 at 650 °C, neuber and swt. A state is a number for σxx at one node, numbers for several, or tensors."""
    numbers = itertools.count()

    def make(states, blocks=(([0, 1], 1),), plasticity="neuber", material=None, file=None, tables=None, **analysis):
        stress = np.asarray(states, float)
        stress = stress if stress.ndim == 3 else uniaxial(stress.reshape(len(stress), -1))
        path = write_h5(tmp_path / f"{next(numbers)}.h5", stress, **(file or {}))
        return {
            "source": {"path": str(path), "plasticity": plasticity},
            "material": material or {"name": "GH4169", "temperature": 650},
            "analysis": {"models": ["swt"]} | analysis,
            "duty": {"blocks": [b if isinstance(b, dict) else {"states": b[0], "count": b[1]} for b in blocks]},
            "output": {"pictures": False},
        } | (tables or {})

    return make


@pytest.fixture
def run(job):
    return lambda *arguments, **keys: fepost.run(job(*arguments, **keys))
