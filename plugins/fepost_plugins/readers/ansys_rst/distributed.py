"""Telling one process's part of a distributed solution from the combined file."""

import numpy as np

from fepost.errors import InputError
from fepost.solution import Note
from fepost_plugins.readers.ansys_rst.model import Model
from fepost_plugins.readers.ansys_rst.records import Header, Records

_JOB_NAME = slice(32, 40)
_SKINS = (153, 154, 171, 172, 173, 174)  # surface loads and contact, which lie on other elements
_CURE = "the combined file, which COMBINE,RST or DMPOPTION,RST,YES makes"


def _is_named_as_a_part(records: Records, processes: int) -> bool:
    """Each process adds its rank to the job's name. The first, of rank 0, also writes the combined file."""
    name = records.words[_JOB_NAME].astype(">i4").tobytes().rstrip(b" \0")
    return name[-1:].isdigit() and 0 < int(name[-1:]) < processes


def _has_skin_on_nothing(model: Model) -> bool:
    """A part gets whole contact pairs, but only its share of the elements beneath them."""
    skin = np.isin(model.routine, _SKINS)
    corners = model.nodes[skin, :2]
    return not np.isin(corners[corners > 0], model.nodes[~skin]).all() if skin.any() else False


def check_whole_model(records: Records, header: Header, model: Model) -> list[Note]:
    nodes, all_nodes, processes, cyclic = header[3], header[49], header[59], header[21] > 1
    if all_nodes > nodes and not cyclic:
        raise InputError(
            f"{records.path} is one part of a distributed solution, with {nodes} of its {all_nodes} nodes. "
            f"Name {_CURE}."
        )
    named = _is_named_as_a_part(records, processes)
    if named and _has_skin_on_nothing(model):
        raise InputError(
            f"{records.path} is one part of a distributed solution on {processes} processes: some of its contact or "
            f"load elements lie on elements that it lacks. Name {_CURE}."
        )
    # The two counts of nodes can differ in a whole cyclic model.
    if nodes < all_nodes != 2 * nodes:
        sign = f"The file has {nodes} of the solution's {all_nodes} nodes."
    elif named:
        sign = f"The file's job name ends as that of one of its {processes} processes does."
    else:
        return []
    message = f"{sign} If it is one part of a distributed solution, name {_CURE}."
    return [Note(message, code="partial_model", doubt=True)]
