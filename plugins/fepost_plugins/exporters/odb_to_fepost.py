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

FORMAT = 3
FIELDS = ("S", "E", "LE", "EE", "PE", "CE", "IE", "THE", "PEEQ", "CEEQ", "NT11", "TEMP")
# Steps whose frames are no states of stress, by a part of their procedure's name.
NO_STATES = {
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
    inside, outside = set(), set()  # type: (set[int], set[int])
    for element in instance.elements:
        nodes = list(element.connectivity)
        # A connector or spring may reach into another instance, or to the ground.
        if (wanted is None or element.label in wanted) and all(node in points for node in nodes):
            category = getattr(getattr(element, "sectionCategory", None), "name", "")  # such as "solid < STEEL >"
            material = "".join(re.findall(r"<\s*(.*?)\s*>", text(category))[:1])
            blocks.setdefault((str(element.type), len(nodes), material), []).append(np.append(element.label, nodes))
            used.update(nodes)
        if re.match("C3D|CAX|CPS|CPE", str(element.type)):
            (inside if wanted is None or element.label in wanted else outside).update(nodes)
    labels = sorted(points if wanted is None else used)
    return {
        "name": text(instance.name),
        "labels": archive.store(labels, "i4"),
        "cut": archive.store(sorted(inside & outside), "i4"),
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


def has_conjugates(blocks):
    # type: (list[Any]) -> bool
    return all(numbers_of(block, "conjugateData") is not None for block in blocks)


def blocks_of(field, picked):
    # type: (Any, dict[str, Any]) -> list[Any]
    return [block for block in field.bulkDataBlocks if block.instance is not None and block.instance.name in picked]


def at_element_nodes(field, stored, picked):
    # type: (Any, list[Any], dict[str, Any]) -> list[Any]
    """Abaqus's own extrapolation. Where it fails, or loses elements, axes or imaginary parts, fepost makes its own."""
    if {str(block.position) for block in stored} != {"INTEGRATION_POINT"}:
        return stored
    try:
        from abaqusConstants import ELEMENT_NODAL
    except ImportError:
        ELEMENT_NODAL = getattr(sys.modules["odbAccess"], "ELEMENT_NODAL", "ELEMENT_NODAL")
    try:
        nodal = blocks_of(field.getSubset(position=ELEMENT_NODAL), picked)
        whole = coverage(nodal) == coverage(stored) and has_conjugates(nodal) == has_conjugates(stored)
        return nodal if whole else stored
    except Exception:
        return stored


def export_block(name, block, elements, archive, member="data"):
    # type: (str, Any, Any, Archive, str) -> Any
    position, section, values = str(block.position), block.sectionPoint, numbers_of(block, member)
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


def stress_of(frame, picked):
    # type: (Any, dict[str, Any]) -> list[Any]
    return blocks_of(frame.fieldOutputs["S"], picked) if "S" in list(frame.fieldOutputs.keys()) else []


def mode_of(frame):
    # type: (Any) -> Any
    """What the real and the imaginary frame of a cyclic mode have in common."""
    return frame.description, getattr(frame, "cyclicModeNumber", None)


def imaginary_part(procedure, frame, twin, stress):
    # type: (str, Any, Any, list[Any]) -> tuple[Any, Any, Any]
    """The frame and the member that hold the imaginary stress, if there is any; or else why the frame is no state."""
    for name in NO_STATES:
        if name in procedure:
            return None, None, NO_STATES[name]
    is_mode = re.match(r"\s*Mode\s+\d", frame.description)
    responds = "STEADY STATE DYNAMICS" in procedure or (not is_mode and re.search(r"Frequency\s*=", frame.description))
    nonzero = any(part is not None and part.any() for part in (numbers_of(one, "conjugateData") for one in stress))
    if getattr(frame, "isImaginary", False):
        return None, None, "an imaginary part with no real one"
    if twin is not None and (responds or nonzero):
        return None, None, "the complex response of a cyclic model"
    if twin is not None:
        return twin, "data", None
    if (getattr(frame, "cyclicModeNumber", None) or 0) > 0:
        return None, None, "cyclic modes with no imaginary frame"
    if not (responds or nonzero or "COMPLEX FREQUENCY" in procedure):
        return None, None, None
    if "Base State" in frame.description or not has_conjugates(stress):
        return None, None, "complex stress with no imaginary part"
    return frame, "conjugateData", None


def export_field(name, frame, picked, archive, member="data"):
    # type: (str, Any, dict[str, Any], Archive, str) -> list[Any]
    """SI stands for the imaginary part of S."""
    field = frame.fieldOutputs["S" if name == "SI" else name]
    blocks = at_element_nodes(field, blocks_of(field, picked), picked)
    exported = [export_block(name, block, picked[block.instance.name], archive, member) for block in blocks]
    return [block for block in exported if block]


def chosen_frames(step, given):
    # type: (Any, Any) -> list[tuple[Any, Any]]
    """Each frame with its imaginary twin, or None. Either frame of a cyclic mode brings the other."""
    frames = [step.frames[number] for number in range(len(step.frames))]
    places = {(mode_of(one), bool(getattr(one, "isImaginary", False))): at for at, one in enumerate(frames)}
    pairs = set()
    for number in frame_numbers(given, len(frames)):
        real, imaginary = (places.get((mode_of(frames[number]), part), -1) for part in (False, True))
        pairs.add((real, imaginary) if min(real, imaginary) >= 0 else (number, -1))
    return [(frames[real], frames[twin] if twin >= 0 else None) for real, twin in sorted(pairs)]


def export_frames(odb, picked, options, archive):
    # type: (Any, dict[str, Any], Any, Archive) -> dict[str, Any]
    frames, left_out, regions, preloaded = [], [], [], False  # type: (list[Any], list[Any], list[Any], bool)
    bare = []  # type: list[str]
    steps = chosen(options.steps, list(odb.steps.keys()), "step")
    for step in odb.steps.values():
        procedure, missed, vibrates = str(getattr(step, "procedure", "")).upper(), [], False
        linear = bool(re.search("PERTURBATION|MODAL DYNAMIC", procedure))
        linear = linear or any(re.search(r"2\.2\d*E-16|^Load Case", frame.description) for frame in step.frames)
        for frame, twin in chosen_frames(step, options.frames) if text(step.name) in steps else ():
            stress = stress_of(frame, picked)
            if not stress:
                if not re.search(r"Base State|^\s*Mode\s*\d|^\s*Increment\s+0\b", frame.description):
                    bare.append(text(step.name))
                continue
            twin = twin if twin is not None and stress_of(twin, picked) else None
            holder, member, other = imaginary_part(procedure, frame, twin, stress)
            if other:
                missed += [other] * ("Base State" not in frame.description)
                continue
            # Abaqus stores a block for each material, which its extrapolated values need not keep to.
            for block in (block for block in stress if str(block.position) != "NODAL"):
                region = [text(block.instance.name), archive.store(np.unique(block.elementLabels), "i4")]
                regions += [region] if region[1] and region not in regions else []
            present = ["S"] if member else [name for name in FIELDS if name in list(frame.fieldOutputs.keys())]
            blocks = [block for name in present for block in export_field(name, frame, picked, archive)]
            blocks += export_field("SI", holder, picked, archive, member) if member else []
            vibrates = vibrates or bool(member)
            record = {"step": text(step.name), "frame": text(frame.description), "blocks": blocks}
            record["perturbation"] = preloaded and linear and "Base State" not in frame.description
            record["procedure"], record["complex"], record["two_frames"] = procedure, bool(member), twin is not None
            diameter, start = getattr(frame, "cyclicModeNumber", None), getattr(step, "totalTime", None)
            record["nodal_diameter"] = None if diameter is None or diameter < 0 else int(diameter)
            record["step_start"] = None if start is None or start < 0 else float(start)
            frames.append(record)
        left_out += [
            {"step": text(step.name), "what": what, "frames": missed.count(what)} for what in sorted(set(missed))
        ]
        preloaded = preloaded or not (linear or missed or vibrates or re.search("FREQUENCY|BUCKLE", procedure))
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
