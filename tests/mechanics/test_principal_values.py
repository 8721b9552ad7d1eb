import numpy as np
import pytest

from fepost.mechanics.tensor_arrays import extreme_principal, principal_axes
from support.slow_planes import components, matrices, turned

GAPS = [0, 1e-15, 1e-12, 1e-8, 1e-4]
SPECTRA = [(1, gap, 0) for gap in GAPS] + [(1, 1 - gap, -2) for gap in GAPS] + [(1 + gap, 1, 1 - gap) for gap in GAPS]
SPECTRA += [(1, 0, -1), (0, 0, 0), (1e6 + 1, 1e6, 1e6 - 2)]


@pytest.mark.parametrize("scale", [1e-30, 1.0, -1.0, 1e25])
def test_values_and_directions_agree_with_lapack(scale):
    diagonal = components(np.array([np.diag(np.roll(s, k)) for s in SPECTRA for k in range(3)]))
    general = np.random.default_rng(0).normal(size=(2000, 6))
    tensors = scale * np.concatenate([diagonal, general, *(turned(diagonal, seed) for seed in range(30))])
    size = np.abs(tensors).max(axis=1, keepdims=True)
    expected = np.linalg.eigvalsh(matrices(tensors))[:, ::-1]

    values, directions = principal_axes(tensors)
    assert (np.abs(values - expected) <= 1e-13 * size).all()
    assert np.abs(directions @ directions.transpose(0, 2, 1) - np.eye(3)).max() < 1e-13
    rebuilt = components(np.einsum("nk,nki,nkj->nij", values, directions, directions))
    assert (np.abs(rebuilt - tensors) <= 1e-13 * size).all()
    assert (np.abs(np.column_stack(extreme_principal(tensors)) - expected[:, ::2]) <= 1e-7 * size).all()
