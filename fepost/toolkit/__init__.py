"""What a plugin may import besides its interface, `fepost.solution` and `fepost.errors`. The built-ins use no more.

Functions and classes document themselves. The constants are:

- STRESS_LIFE, STRAIN_LIFE, SHEAR_STRESS_LIFE, SHEAR_STRAIN_LIFE: the names of the material constants of each curve.
- MEAN_STRESS_CONSTANTS: by mean-stress rule, the name of the constant that it reads.
- AVERAGED: the words in a note from `from_cells` and its like that say how far values were averaged.
- EDGES: by quadratic cell type, the two corners of each midside node.
- SYSTEMS: by unit system, the factors from its length and stress to mm and MPa.
"""

from fepost.common.jit import inline, kernel
from fepost.common.schema import Options as Settings
from fepost.common.spreadsheets import write_csv
from fepost.common.status import Status
from fepost.common.units import SYSTEMS, system_name
from fepost.counting.critical import Choice, Planes
from fepost.counting.cycles import Cycles
from fepost.counting.history import History
from fepost.formats.elements.grid import dimension, vtk_grid
from fepost.formats.elements.midside import EDGES
from fepost.formats.elements.to_nodes import (
    AVERAGED,
    Block,
    average,
    from_cells,
    from_element_nodes,
    from_integration_points,
)
from fepost.formats.lazy_field import LazyField
from fepost.formats.series import attach_mesh, join_states, rows_of
from fepost.formats.solution_file import is_hdf5
from fepost.formats.stored_field import StoredField
from fepost.formats.text.cells import Cells, read_cells, split_numbers
from fepost.formats.text.decoding import decode_head, read_blocks, read_text
from fepost.formats.text.headings import split_unit
from fepost.formats.text.layout import find_layout
from fepost.formats.text.numbers import Rows, RowStore, Text
from fepost.formats.text.table import NoHeader, Table, read_table
from fepost.formats.text.workbook import is_workbook
from fepost.material import Constants, Derivation, Material
from fepost.material.glossary import Quantity
from fepost.mechanics.tensor_arrays import dyads, floats, per_row, principal_axes, von_mises
from fepost.toolkit.incremental_rule import path_corrected
from fepost.toolkit.life_curves import (
    SHEAR_STRAIN_LIFE,
    SHEAR_STRESS_LIFE,
    STRAIN_LIFE,
    STRESS_LIFE,
    Curve,
    life_on,
    life_on_line,
    shear_strain_curve,
    shear_work_curve,
    strain_curve,
    tensile_work_curve,
    value_at,
)
from fepost.toolkit.mean_stress import MEAN_STRESS_CONSTANTS, reversed_amplitude, unless_broken, walker_product
from fepost.toolkit.notch_rules import notch_corrected
from fepost.toolkit.plane_rules import greatest_parameter, more_damaging
from fepost.toolkit.scanning import scan
from fepost.toolkit.sn_table import beyond_table, tabulated_life
from fepost.toolkit.thinning import NormalStressModel

__all__ = [
    "AVERAGED",
    "EDGES",
    "MEAN_STRESS_CONSTANTS",
    "SHEAR_STRAIN_LIFE",
    "SHEAR_STRESS_LIFE",
    "STRAIN_LIFE",
    "STRESS_LIFE",
    "SYSTEMS",
    "Block",
    "Cells",
    "Choice",
    "Constants",
    "Curve",
    "Cycles",
    "Derivation",
    "History",
    "LazyField",
    "Material",
    "NoHeader",
    "NormalStressModel",
    "Planes",
    "Quantity",
    "RowStore",
    "Rows",
    "Settings",
    "Status",
    "StoredField",
    "Table",
    "Text",
    "attach_mesh",
    "average",
    "beyond_table",
    "decode_head",
    "dimension",
    "dyads",
    "find_layout",
    "floats",
    "from_cells",
    "from_element_nodes",
    "from_integration_points",
    "greatest_parameter",
    "inline",
    "is_hdf5",
    "is_workbook",
    "join_states",
    "kernel",
    "life_on",
    "life_on_line",
    "more_damaging",
    "notch_corrected",
    "path_corrected",
    "per_row",
    "principal_axes",
    "read_blocks",
    "read_cells",
    "read_table",
    "read_text",
    "reversed_amplitude",
    "rows_of",
    "scan",
    "shear_strain_curve",
    "shear_work_curve",
    "split_numbers",
    "split_unit",
    "strain_curve",
    "system_name",
    "tabulated_life",
    "tensile_work_curve",
    "unless_broken",
    "value_at",
    "von_mises",
    "vtk_grid",
    "walker_product",
    "write_csv",
]
