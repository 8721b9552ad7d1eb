"""Every real file is read whole by the right reader, or refused with what it is and what to export instead."""

import importlib
import re
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
import pytest

from fepost import registry
from fepost.errors import InputError
from fepost.reading import HEAD_BYTES, read
from fepost.testing.readers import ReaderContract

# Nodes, elements and states with stress, counted from each file's own records or headers. A report without a mesh
# counts its rows as nodes. A reader may give more nodes and elements: one for each body, or each face of a shell.
READ = {
    "abaqus_fil/discontinuous_numbering_2D.fil": (6, 2, 1),
    "abaqus_fil/discontinuous_numbering_2D.inp": (6, 2, 0),
    "abaqus_fil/hex_C3D8.fil": (8, 1, 1),
    "abaqus_fil/hex_C3D8.inp": (8, 1, 0),
    "abaqus_fil/quad_CPE4.fil": (4, 1, 1),
    "abaqus_fil/quad_CPE4.inp": (4, 1, 0),
    "abaqus_fil/tri_CPS3.fil": (3, 1, 1),
    "abaqus_fil/tri_CPS3.inp": (3, 1, 0),
    "abaqus_inp/adapy_box.inp": (2651, 500, 0),
    "abaqus_inp/bfe_ibeam.inp": (63, 96, 0),
    "abaqus_inp/bfe_tet.inp": (332, 1304, 0),
    "abaqus_inp/juliafem_beam.inp": (298, 120, 0),
    "abaqus_rpt/bfe_element-stress.rpt": (288, 0, 1),
    "abaqus_rpt/bfe_quad_stress_disp.rpt": (192, 0, 1),
    "abaqus_rpt/qft_weldPlate.rpt": (320, 0, 1),
    "abaqus_vtu/odb2vtk_2d_Step-1_0.vtu": (99, 80, 1),
    "abaqus_vtu/odb2vtk_2d_Step-1_1.vtu": (99, 80, 1),
    "abaqus_vtu/odb2vtk_3d_Step-1_1.vtu": (3840, 2604, 1),
    "ansys_cdb/HexBeam.cdb": (321, 40, 0),
    "ansys_cdb/Panel_Transient.dat": (1263, 160, 0),
    "ansys_cdb/academic_rotor.cdb": (786, 524, 0),
    "ansys_cdb/all_solid_cells.cdb": (52, 4, 0),
    "ansys_cdb/engineering_data_ds.dat": (2720, 450, 0),
    "ansys_cdb/etblock.cdb": (4, 1, 0),
    "ansys_cdb/mixed_missing_midside.cdb": (584, 287, 0),
    "ansys_cdb/oamc_ds.dat": (4808, 645, 0),
    "ansys_cdb/sector.cdb": (655, 105, 0),
    "ansys_prnsol/bfe_brick_nlist.txt": (12221, 0, 0),
    "ansys_prnsol/hexbeam_prnsol_s.txt": (99, 0, 1),
    "ansys_prnsol/shell181_listing_excerpt.txt": (8, 0, 1),
    "ansys_rst/cyc12.rst": (401, 196 // 2, 3),  # it stores its one sector twice
    "ansys_rst/engineering_data.rst": (2720, 675, 1),
    "ansys_rst/extrapolate_2d.rst": (98, 70, 1),
    "ansys_rst/file_cyclic.rst": (51, 4, 30),
    "ansys_rst/hexbeam_modal.rst": (321, 40, 6),
    "ansys_rst/mixed_shell_solid.rst": (76, 39, 1),
    "ansys_rst/msup_transient_plate1.rst": (393, 40, 20),
    "ansys_rst/pipe_corner.rst": (150, 80, 1),
    "ansys_rst/shell181.rst": (4, 7, 4),
    "ansys_rst/shell281.rst": (141, 24, 1),
    "ansys_rst/static_nar.rst": (201, 24, 5),
    "ansys_rst/temp_v13.rst": (216, 125, 1),
    "ansys_rst/two_cubes.rst": (45, 20, 1),
    "ansys_workbench_txt/bfe_Stress_all.csv": (332, 0, 1),
    "frd/pyvista_mesh.frd": (190, 61, 2),
    "frd/thermomech.frd": (522, 64, 2),
    "med/adapy_solid.rmed": (930, 420, 1),
    "vmap/beam_2d_squ_lin_and_quad.vmap": (43 + 18, 16, 2),
    "vmap/beam_3d_hex_quad.vmap": (56, 4, 2),
    "vmap/beam_at_integration_points.vmap": (18, 8, 2),
    "vmap/rotsym_quad_lin.vmap": (18, 11, 2),
    "vtk/notch_stress_fixed.vtk": (3537, 2192, 1),
    "xdmf/out.xdmf": (4, 2, 0),
}

# What the message must say that the file is, and then what to do.
REFUSED = {
    "SOURCES.tsv": "no format that fepost recognises.*Export",
    "abaqus_fil/model_results.fil": "no stress.*EL FILE",
    "abaqus_rpt/abapy_S11_*": "only part of the stress.*Field Output",
    "abaqus_rpt/bfe_element-strain.rpt": "no stress.*Field Output",
    "abaqus_rpt/bfe_probe_S11.rpt": "probe report.*Field Output",
    "abaqus_rpt/bfe_xy_path.rpt": "not a field output report.*Field Output",
    "abaqus_rpt/lostec_*": "no stress.*Field Output",
    "abaqus_rpt/qft_manifold_*": "no header.*columns",
    "ansys_prnsol/bfe_brick_elist.txt": "ELIST.*NLIST",
    "ansys_prnsol/*_prin.*": "principal values.*PRNSOL,S,COMP",
    "ansys_rst/truth/*": "NumPy.*HDF5",
    "ansys_workbench_txt/bfe_EQV_mises.txt": "Equivalent.*Export Normal Stress",
    "ansys_workbench_txt/bfe_[NS]*_[XYZ]*.txt": "direction.*components",
    "ansys_workbench_txt/*_elemental_*": "not by node.*Export",
    "ansys_workbench_txt/*_nodal_*": "direction.*components",
    "ansys_workbench_txt/two_cubes_*": "direction.*components",
    "xdmf/out.h5": r"HDF5.*name the \.xdmf",
}

# The first pattern that fits gives the file's reader.
OWNERS = {
    "*.inp": "abaqus-inp",
    "*.fil": "abaqus-fil",
    "*.rpt": "abaqus-rpt",
    "*.rst": "ansys-rst",
    "abaqus_vtu/*": "odb2vtk",
    "ansys_cdb/*": "ansys-cdb",
    "ansys_prnsol/*": "ansys-listing",
    "ansys_workbench_txt/*": "ansys-workbench",
    "*.frd": "calculix-frd",
    "*.rmed": "med",
    "*.vmap": "vmap",
    "*.vtk": "meshio",
    "*.xdmf": "meshio",
}


def names_in(folder):
    return [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]


def test_every_file_is_accounted_for(solver_files):
    assert [n for n in names_in(solver_files) if n not in READ and not any(fnmatch(n, p) for p in REFUSED)] == []


@pytest.mark.parametrize("name", READ)
def test_is_read_whole(solver_files, name):
    nodes, elements, states = READ[name]
    solution = read(solver_files / name)
    assert solution.mesh.node_count >= nodes
    assert solution.mesh.element_count >= elements
    assert solution.state_count == states
    assert np.isfinite(solution.stress).all(axis=2).any(axis=1).all()


@pytest.mark.parametrize("pattern", REFUSED)
def test_is_refused_with_what_it_is_and_the_cure(solver_files, pattern):
    names = [name for name in names_in(solver_files) if fnmatch(name, pattern)]
    assert names
    for name in names:
        with pytest.raises(InputError, match=f"{re.escape(Path(name).name)}.*{REFUSED[pattern]}"):
            read(solver_files / name)


def test_no_reader_claims_the_file_of_another(solver_files):
    readers = registry.load_all("readers")
    for name in names_in(solver_files):
        head = (solver_files / name).read_bytes()[:HEAD_BYTES]
        claims = [reader for reader in readers.values() if reader.recognises(solver_files / name, head)]
        # A general reader may also recognise a dialect of its format; it is asked last.
        first = [reader for reader in claims if not reader.fallback] or claims
        owner = [reader for pattern, reader in OWNERS.items() if fnmatch(name, pattern)][:1]
        assert [reader.name for reader in first] == owner, name


def test_every_built_in_reader_inherits_the_contract():
    tested = set()
    for path in Path(__file__).parent.glob("test_*.py"):
        for suite in vars(importlib.import_module(path.stem)).values():
            if isinstance(suite, type) and issubclass(suite, ReaderContract) and suite.__name__.startswith("Test"):
                tested.add(suite.reader)
    readers = [registry.load("readers", name) for name in registry.names("readers")]
    assert [r.name for r in readers if r.__module__.startswith("fepost_plugins.") and r not in tested] == []
