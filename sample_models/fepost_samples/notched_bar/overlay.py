"""A Masing material for CalculiX, as an overlay of perfectly plastic layers.

The kinematic hardening of CalculiX 2.20 does not follow a curved table, and its isotropic hardening has no
Bauschinger effect. Coincident elements that differ only in yield stress have both: their mean stress follows the
curve on first loading and the doubled curve, with memory, after each reversal. CalculiX averages over the elements
at a node, so it reports that mean, provided that the load is multiplied by the number of layers.
"""

import numpy as np

from fepost_samples.calculix import card
from fepost_samples.meshing import Array, Mesh

YOUNGS_MODULUS, POISSON_RATIO = 182000.0, 0.3
CYCLIC_STRENGTH, CYCLIC_EXPONENT = 1933.0, 0.1483
LAYERS = 30


def yield_stresses(modulus: float, strength: float, exponent: float, layers: int) -> Array:
    """Of all layers but the first, which stays elastic. Each that yields moves the mean to the curve's next tangent."""
    stiffness = 1.5 * modulus / (1 + POISSON_RATIO)  # 3G: von Mises stress per equivalent elastic strain
    elastic_share = 1 - np.arange(1, layers) / layers
    hardening = stiffness * elastic_share / (1 - elastic_share)
    plastic_strain = (hardening / (strength * exponent)) ** (1 / (exponent - 1))
    stress = strength * plastic_strain**exponent
    intercepts = stress - elastic_share * (stress + stiffness * plastic_strain)
    return layers * np.diff(intercepts, prepend=0)


def material(element_set: str, yield_stress: float | None = None) -> str:
    return (
        card(f"MATERIAL, NAME={element_set}")
        + card("ELASTIC", [YOUNGS_MODULUS, POISSON_RATIO])
        + (card("PLASTIC", [yield_stress, 0.0], [yield_stress, 1.0]) if yield_stress else "")
        + card(f"SOLID SECTION, ELSET={element_set}, MATERIAL={element_set}")
    )


def plastic_layers(mesh: Mesh) -> str:
    """Copies of the elements, numbered after the part's own."""
    cards = []
    for layer, yield_stress in enumerate(yield_stresses(YOUNGS_MODULUS, CYCLIC_STRENGTH, CYCLIC_EXPONENT, LAYERS), 1):
        rows = ([element, *nodes] for element, nodes in enumerate(mesh.elements + 1, layer * len(mesh.elements) + 1))
        cards += [
            card(f"ELEMENT, TYPE={mesh.element_type}, ELSET=L{layer}", *rows),
            material(f"L{layer}", yield_stress),
        ]
    return "".join(cards)


def without_copies(frd: bytes, element_count: int) -> bytes:
    """Leave the first layer's elements alone in the mesh. The results, being nodal, stay as they are."""
    lines = frd.splitlines(keepends=True)
    header = next(index for index, line in enumerate(lines) if line.startswith(b"    3C"))
    end = next(index for index in range(header, len(lines)) if lines[index].startswith(b" -3"))
    lines[header] = lines[header][:24] + b"%12d" % element_count + lines[header][36:]
    return b"".join(lines[: header + 1 + 2 * element_count] + lines[end:])
