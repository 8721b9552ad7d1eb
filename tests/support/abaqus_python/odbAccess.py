"""A stand-in for the documented members of Abaqus's odbAccess that the export script uses. Runs in Python 2.7 too.

Its database is a JSON file that spells out Abaqus's objects: {"repository": pairs} is a repository, {"array": values}
a NumPy array, {"constant": name} a symbolic constant, and any other table an object with those members.
A field's member "atElementNodes" is what its getSubset gives.
"""

import json

import numpy as np
from abaqusConstants import ELEMENT_NODAL


class Repository:
    """Like Abaqus's, it keeps its order and is not a dict."""

    def __init__(self, pairs):
        self._pairs = pairs

    def keys(self):
        return [key for key, _ in self._pairs]

    def values(self):
        return [value for _, value in self._pairs]

    def items(self):
        return [tuple(pair) for pair in self._pairs]

    def __getitem__(self, key):
        return dict(self._pairs)[key]


class Constant:
    def __init__(self, name):
        self._name = name

    def __str__(self):
        return str(self._name)


class Member:
    def __init__(self, members):
        for name, value in members.items():
            is_python_2_text = isinstance(value, type(b"".decode())) and str is bytes
            setattr(self, name, value.encode("utf-8") if is_python_2_text else value)

    def __getattr__(self, name):
        if name + "Double" in self.__dict__:
            raise RuntimeError("the data are in double precision")
        raise AttributeError(name)

    def getSubset(self, position):
        assert position is ELEMENT_NODAL
        return self.atElementNodes

    def close(self):
        self.closed = True


def _build(table):
    if "repository" in table:
        return Repository(table["repository"])
    if "array" in table:
        values = np.array(table["array"])
        return values.astype(np.float32 if values.dtype.kind == "f" else np.int32)
    return Constant(table["constant"]) if "constant" in table else Member(table)


def openOdb(path, readOnly=False):
    assert readOnly, "an export must not lock or change the database"
    with open(path) as file:
        return json.load(file, object_hook=_build)
