"""Export an Abaqus output database for fepost.

    abaqus python odb_to_fepost.py job.odb [job.fepost.npz] [--steps A,B] [--frames last] [--instances I] [--sets S]

Runs in Abaqus's own Python, 2.7 or 3.10, and needs only NumPy and odbAccess. The database is opened read-only.

The output is a zip of NumPy arrays and of contents.json, which describes them. Values are those that Abaqus gives at
each element's nodes, with their local axes; fepost turns them to global axes and averages them within each material.
It is one file, so that it can be copied to the machine that has Abaqus.
"""

import argparse
import hashlib
import io
import json
import os
import re
import sys
import zipfile

import numpy as np

MYPY = False
if MYPY:
    from typing import Any  # noqa: F401 (used by the type comments)

FORMAT = 2
FIELDS = ("S", "E", "LE", "EE", "PE", "CE", "IE", "THE", "PEEQ", "NT11", "TEMP")
# Steps whose frames are no states of stress, by a part of their procedure's name.
NO_STATES = {
    "STEADY STATE DYNAMICS": "a harmonic response",
    "COMPLEX FREQUENCY": "complex modes",
    "RANDOM RESPONSE": "a random response",
    "RESPONSE SPECTRUM": "a response spectrum",
}


class Archive:
    def __init__(self, target):
        # type: (zipfile.ZipFile) -> None
        self.target = target
        self.names = {}  # type: dict[str, str]

    def store(self, values, dtype=None):
        # type: (Any, Any) -> Any
        """Write an array, unless an equal one is there, and return its name. None if there is nothing to write."""
        if values is None or not len(values):
            return None
        content = io.BytesIO()
        np.save(content, np.ascontiguousarray(values, dtype=dtype))
        digest = hashlib.sha256(content.getvalue()).hexdigest()
        if digest not in self.names:
            self.names[digest] = str(len(self.names) + 1) + ".npy"
            self.target.writestr(self.names[digest], content.getvalue())
        return self.names[digest]


def text(value):
    # type: (Any) -> Any
    """Python 2 gives names as bytes, in an encoding that the database does not state."""
    if not isinstance(value, bytes):
        return value
    try:
        return value.decode("utf-8")
    except UnicodeDecodeError:
        return value.decode("latin-1")


def among(labels, wanted):
    # type: (Any, Any) -> Any
    """As numpy.isin, which older versions lack. `wanted` is sorted."""
    return wanted[np.searchsorted(wanted, labels).clip(0, len(wanted) - 1)] == labels


def chosen(given, known, what):
    # type: (Any, list[str], str) -> list[str]
    """The known names that the command line gives, in any letter case; all if it gives none."""
    known = [text(name) for name in known]
    capitals = [name.upper() for name in known]
    wanted = []  # type: list[str]
    for entry in (text(entry).upper() for entry in given or ()):
        wanted += [entry] if entry in capitals else [part.strip() for part in entry.split(",")]
    for name in wanted:
        if name not in capitals:
            message = "The database has no " + what + " " + name + ". Choose from: " + ", ".join(known)
            sys.exit(message if isinstance(message, str) else message.encode("utf-8"))
    return [name for name in known if not wanted or name.upper() in wanted]


def frame_numbers(given, count):
    # type: (Any, int) -> list[int]
    numbers = []  # type: list[int]
    for part in (given or "0-last").lower().replace(" ", "").split(","):
        if not re.match(r"(\d+|last)(-(\d+|last))?$", part):
            sys.exit("--frames takes numbers, ranges and last, as in 0,5-9,last. Frames count from 0 in each step.")
        ends = [count - 1 if end == "last" else int(end) for end in part.split("-")]
        numbers += range(max(ends[0], 0), min(ends[-1] + 1, count))
    return sorted(set(numbers))


def all_sets(assembly):
    # type: (Any) -> list[tuple[str, str, str, bool, Any]]
    """Name, instance, kind, whether it is the instance's own, and members. An assembly's set has a list for each."""
    found = []
    for kind, repository in (("elements", "elementSets"), ("nodes", "nodeSets")):
        for instance in assembly.instances.values():
            for name, group in getattr(instance, repository).items():
                found.append((text(name), instance.name, kind, True, getattr(group, kind)))
        for name, group in getattr(assembly, repository).items():
            lists = [members for members in getattr(group, kind) if len(members)]
            found += [(text(name), members[0].instanceName, kind, False, members) for members in lists]
    return [one for one in found if one[1] and len(one[4])]


def chosen_elements(instances, sets, given):
    # type: (list[Any], list[Any], Any) -> dict[str, Any]
    """By instance: the sorted labels of the elements that are in the given sets or touch them, or None for all."""
    if not given:
        return {instance.name: None for instance in instances}
    names = chosen(given, sorted({one[0] for one in sets} | {text(one[1]) + "." + one[0] for one in sets}), "set")
    picked = {}
    for instance in instances:
        labels = {"elements": set(), "nodes": set()}  # type: dict[str, set[int]]
        for name, owner, kind, _, members in sets:
            if owner == instance.name and (name in names or text(owner) + "." + name in names):
                labels[kind].update(member.label for member in members)
        if labels["nodes"]:
            touching = (one.label for one in instance.elements if not labels["nodes"].isdisjoint(one.connectivity))
            labels["elements"].update(touching)
        if labels["elements"]:
            picked[instance.name] = np.array(sorted(labels["elements"]))
    return picked


def export_instance(instance, elements, archive):
    # type: (Any, Any, Archive) -> dict[str, Any]
    points = {node.label: np.append(node.coordinates, 0.0)[:3] for node in instance.nodes}
    wanted, used = None if elements is None else set(elements.tolist()), set()
    blocks = {}  # type: dict[Any, list[Any]]
    for element in instance.elements:
        nodes = list(element.connectivity)
        # A connector or spring may reach into another instance, or to the ground.
        if (wanted is None or element.label in wanted) and all(node in points for node in nodes):
            category = getattr(getattr(element, "sectionCategory", None), "name", "")  # such as "solid < STEEL >"
            material = "".join(re.findall(r"<\s*(.*?)\s*>", text(category))[:1])
            blocks.setdefault((str(element.type), len(nodes), material), []).append(np.append(element.label, nodes))
            used.update(nodes)
    labels = sorted(points if wanted is None else used)
    return {
        "name": text(instance.name),
        "labels": archive.store(labels, "i4"),
        "points": archive.store([points[label] for label in labels], "f8"),
        "elements": [
            {"type": key[0], "material": key[2], "rows": archive.store(blocks[key], "i4")} for key in sorted(blocks)
        ],
    }


def numbers_of(block, member):
    # type: (Any, str) -> Any
    """A member such as `data`, which raises in double precision; `dataDouble` then serves. None if it is empty."""
    try:
        values = getattr(block, member, None)
    except Exception:
        values = getattr(block, member + "Double", None)
        if values is None and member != "conjugateData":
            raise
    return None if values is None or not len(values) else np.asarray(values)


def coverage(blocks):
    # type: (list[Any]) -> dict[Any, set[int]]
    """The elements that have values, by instance, section point and whether they come with local axes."""
    found = {}  # type: dict[Any, set[int]]
    for block in blocks:
        section = getattr(block.sectionPoint, "number", None)
        local = len(block.componentLabels or ()) > 1 and numbers_of(block, "localCoordSystem") is not None
        found.setdefault((block.instance.name, section, local), set()).update(np.unique(block.elementLabels).tolist())
    return found


def blocks_of(field, picked):
    # type: (Any, dict[str, Any]) -> list[Any]
    return [block for block in field.bulkDataBlocks if block.instance is not None and block.instance.name in picked]


def at_element_nodes(field, stored, picked):
    # type: (Any, list[Any], dict[str, Any]) -> list[Any]
    """Abaqus's own extrapolation. Where it fails, or loses elements or their axes, fepost makes its own."""
    if {str(block.position) for block in stored} != {"INTEGRATION_POINT"}:
        return stored
    try:
        from abaqusConstants import ELEMENT_NODAL
    except ImportError:
        ELEMENT_NODAL = getattr(sys.modules["odbAccess"], "ELEMENT_NODAL", "ELEMENT_NODAL")
    try:
        nodal = blocks_of(field.getSubset(position=ELEMENT_NODAL), picked)
        return nodal if coverage(nodal) == coverage(stored) else stored
    except Exception:
        return stored


def export_block(name, block, elements, archive):
    # type: (str, Any, Any, Archive) -> Any
    position, section, values = str(block.position), block.sectionPoint, numbers_of(block, "data")
    labels = np.asarray(block.nodeLabels if position == "NODAL" else block.elementLabels)
    if values is None:
        return None
    rows = slice(None) if elements is None or position == "NODAL" else among(labels, elements)
    within = {"ELEMENT_NODAL": "nodeLabels", "INTEGRATION_POINT": "integrationPoints"}.get(position)
    components = [str(label) for label in block.componentLabels or ()]
    axes = numbers_of(block, "localCoordSystem") if len(components) > 1 else None
    values = values.reshape(len(labels), -1)[rows]
    return len(values) and {
        "field": name,
        "instance": text(block.instance.name),
        "position": position,
        "section": None if section is None else [section.number, text(section.description)],
        "components": components,
        "labels": archive.store(labels[rows], "i4"),
        "within": archive.store(np.asarray(getattr(block, within))[rows], "i4") if within else None,
        "values": archive.store(values),
        "peak": float(np.abs(np.nan_to_num(values)).max()),
        "quaternions": None if axes is None else archive.store(axes.reshape(len(labels), -1)[rows]),
    }


def what_else(procedure, frame, imaginary, stress):
    # type: (str, Any, list[str], list[Any]) -> Any
    """What a frame holds, if that is not one real state of stress."""
    for name in NO_STATES:
        if name in procedure:
            return NO_STATES[name]
    is_mode = re.match(r"\s*Mode\s+\d", frame.description)
    if not is_mode and re.search(r"Frequency\s*=", frame.description):
        return NO_STATES["STEADY STATE DYNAMICS"]
    if is_mode and ((getattr(frame, "cyclicModeNumber", None) or 0) > 0 or frame.description in imaginary):
        return "cyclic modes"
    parts = [numbers_of(block, "conjugateData") for block in stress]
    if getattr(frame, "isImaginary", False) or any(part is not None and part.any() for part in parts):
        return "complex modes" if is_mode else "complex stress"
    return None


def export_frames(odb, picked, options, archive):
    # type: (Any, dict[str, Any], Any, Archive) -> dict[str, Any]
    frames, left_out, regions, preloaded = [], [], [], False  # type: (list[Any], list[Any], list[Any], bool)
    bare = []  # type: list[str]
    steps = chosen(options.steps, list(odb.steps.keys()), "step")
    for step in odb.steps.values():
        procedure, missed = str(getattr(step, "procedure", "")).upper(), []
        linear = bool(re.search("PERTURBATION|MODAL DYNAMIC", procedure))
        linear = linear or any(re.search(r"2\.2\d*E-16|^Load Case", frame.description) for frame in step.frames)
        imaginary = [frame.description for frame in step.frames if getattr(frame, "isImaginary", False)]
        for number in frame_numbers(options.frames, len(step.frames)) if text(step.name) in steps else ():
            frame, blocks = step.frames[number], []
            present = [name for name in FIELDS if name in list(frame.fieldOutputs.keys())]
            stress = blocks_of(frame.fieldOutputs["S"], picked) if "S" in present else []
            other = stress and what_else(procedure, frame, imaginary, stress)
            if other:
                missed.append(other)
            if not stress and not re.search(r"Base State|^\s*Mode\s*\d|^\s*Increment\s+0\b", frame.description):
                bare.append(text(step.name))
            if other or not stress:
                continue
            # Abaqus stores a block for each material, which its extrapolated values need not keep to.
            for block in (block for block in stress if str(block.position) != "NODAL"):
                region = [text(block.instance.name), archive.store(np.unique(block.elementLabels), "i4")]
                regions += [region] if region[1] and region not in regions else []
            for name in present:
                field = frame.fieldOutputs[name]
                for block in at_element_nodes(field, stress if name == "S" else blocks_of(field, picked), picked):
                    blocks.append(export_block(name, block, picked[block.instance.name], archive))
            record = {"step": text(step.name), "frame": text(frame.description), "blocks": list(filter(None, blocks))}
            record["perturbation"] = preloaded and linear and "Base State" not in frame.description
            frames.append(record)
        left_out += [
            {"step": text(step.name), "what": what, "frames": missed.count(what)} for what in sorted(set(missed))
        ]
        preloaded = preloaded or not (linear or missed or re.search("FREQUENCY|BUCKLE", procedure))
    return {"frames": frames, "left_out": left_out, "regions": regions, "without_stress": bare}


def contents_of(odb, options, archive):
    # type: (Any, Any, Archive) -> dict[str, Any]
    assembly, sets = odb.rootAssembly, all_sets(odb.rootAssembly)
    names = chosen(options.instances, list(assembly.instances.keys()), "instance")
    instances = [instance for instance in assembly.instances.values() if text(instance.name) in names]
    picked = chosen_elements(instances, sets, options.sets)
    contents = export_frames(odb, picked, options, archive)
    for one in contents["left_out"]:
        step = json.dumps(one["step"])  # in ASCII, which any console shows
        sys.stderr.write(
            "Warning: left out " + str(one["frames"]) + " frames of step " + step + ": " + one["what"] + ".\n"
        )
    if not contents["frames"] and contents["left_out"]:
        sys.exit("Nothing is left: " + contents["left_out"][0]["what"] + " can't be exported. Choose other steps.")
    if not contents["frames"]:
        sys.exit("The database has no stress in what was chosen. Request S as field output, and run the job again.")
    contents["instances"] = [export_instance(i, picked[i.name], archive) for i in instances if i.name in picked]
    contents["chosen_sets"] = [text(name) for name in options.sets or ()]
    contents["sets"] = []
    for name, owner, kind, local, members in (one for one in sets if one[1] in picked):
        labels = archive.store([member.label for member in members], "i4")
        contents["sets"].append({"name": name, "instance": text(owner), "of": kind, "labels": labels, "local": local})
    return contents


def export(odb, path, options=None):
    # type: (Any, str, Any) -> int
    """Write the file whole or not at all, and return the number of frames."""
    draft = path + ".part"
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_STORED, allowZip64=True) as target:
            target.writestr("fepost_odb_format", str(FORMAT))
            contents = contents_of(odb, options or command_line().parse_args([path]), Archive(target))
            target.writestr("contents.json", json.dumps(contents))
        if os.name == "nt" and os.path.exists(path):  # where Python 2 can't rename over a file
            os.remove(path)
        os.rename(draft, path)
    finally:
        if os.path.exists(draft):
            os.remove(draft)
    return len(contents["frames"])


def command_line():
    # type: () -> argparse.ArgumentParser
    parser = argparse.ArgumentParser(prog="abaqus python odb_to_fepost.py", description="Export an .odb for fepost.")
    parser.add_argument("odb")
    parser.add_argument("output", nargs="?", help="JOB.fepost.npz unless named")
    parser.add_argument("--steps", action="append", help="names, with commas between them")
    parser.add_argument("--frames", help="in each step, counted from 0, such as last or 0,5-9")
    parser.add_argument("--instances", action="append", help="names")
    parser.add_argument("--sets", action="append", help="element or node sets, as NAME or INSTANCE.NAME")
    return parser


def main(arguments):
    # type: (list[str]) -> None
    options = command_line().parse_args(arguments)
    if not os.path.isfile(options.odb):
        sys.exit("Usage: abaqus python odb_to_fepost.py JOB.odb [OUTPUT.npz], where JOB.odb exists.")
    path = options.output or os.path.splitext(options.odb)[0] + ".fepost.npz"
    if not path.lower().endswith(".npz"):
        sys.exit("The name of the output must end in .npz.")
    try:
        import odbAccess
    except ImportError:
        sys.exit("This script needs Abaqus's own Python. Run it as: abaqus python odb_to_fepost.py JOB.odb")
    odb = odbAccess.openOdb(path=options.odb, readOnly=True)
    try:
        count = export(odb, path, options)
    finally:
        odb.close()
    sys.stdout.write("Wrote " + str(count) + " frames to " + path + "\n")


if __name__ == "__main__":
    main(sys.argv[1:])
