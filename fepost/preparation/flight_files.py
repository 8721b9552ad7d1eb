"""A fleet's files: each is checked, and only its outline is kept."""

import glob
import itertools
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.evaluation.channel_path import MOST_DIRECTIONS, ChannelPath
from fepost.evaluation.plan import Fleet, Plan
from fepost.formats.stored_field import file_stamp
from fepost.job import Job
from fepost.job import duty as tables
from fepost.preparation.measured import Channels
from fepost.reading import expand
from fepost.solution import Array, Note

MOST_FLIGHTS = 20_000
_TOLD = 3  # files whose warnings of one kind are given in full
_MOST_PAIRED = 3  # channels


def is_fleet(block: tables.Block, folder: Path) -> bool:
    history = block.history
    if isinstance(history, str):
        return glob.has_magic(history) and not (folder / history).is_file()
    return history is not None


def history_files(block: tables.Block, folder: Path, where: str) -> list[Path]:
    if block.history is None:
        return []
    if isinstance(block.history, str) and not is_fleet(block, folder):
        if not (path := folder / block.history).is_file():
            raise InputError(f"{where}: {path}: no such file. The path is relative to the job file.")
        return [path]
    try:
        files = expand(block.history, folder)
    except InputError as failure:
        raise InputError(f"{where}.history: {failure}") from failure
    if len(files) > MOST_FLIGHTS:
        raise InputError(f"{where}: {len(files):,} files are too many; a fleet has at most {MOST_FLIGHTS:,}. Split it.")
    return files


def check_fits_fleets(job: Job, plan: Plan, where: str) -> None:
    """These need every cycle of the duty at once, and a fleet's are never in memory together."""
    unfit = {
        "vibration": any(block.vibration for block in plan.all_blocks),
        f"accumulation = '{plan.accumulation.name}'": not plan.accumulation.linear,
        "[creep]": job.creep,
        "[crack]": job.crack,
        "[reliability]": job.reliability,
    }
    if found := [name for name, used in unfit.items() if used]:
        raise InputError(
            f"{where}: a fleet of files does not go with {found[0]}. Remove that, or give a few typical flights a "
            "block each, with its count."
        )


def _extremes(weights: Array) -> Array:
    """The instants that go furthest along each channel, and along the sum and the difference of each two."""
    moving = weights[:, np.ptp(weights, axis=0) > 0]
    signals = list((moving / np.ptp(moving, axis=0)).T)
    pairs = itertools.combinations(signals if len(signals) <= _MOST_PAIRED else [], 2)
    signals += [one + sign * other for one, other in pairs for sign in (1, -1)]
    return np.unique(
        [int(end(signal)) for signal in signals for end in (np.argmin, np.argmax)] or [0, len(weights) - 1]
    )


def _on_hull(rows: Array) -> Array:
    """Of rows that hold a flight, an instant and then its weights."""
    path = ChannelPath(rows[:, 2:])
    return rows[path.corners] if len(rows) > 2 * len(path.directions) + 2 else rows


def _read_again(channels: Channels, stamps: dict[Path, tuple[int, int]], path: Path, with_gates: bool) -> Array:
    weights = channels.read(path, with_gates)[0]
    if file_stamp(path) != stamps[path]:
        raise InputError(f"{path} changed during the run. Run again once it is complete.")
    return weights


def read_fleet(channels: Channels, files: list[Path], notes: list[Note]) -> Fleet:
    stamps, counts, last = {path: file_stamp(path) for path in files}, Counter[str](), dict[str, Note]()
    kept, hull, instants = [], np.empty((0, 2 + len(channels.states))), 0
    for number, path in enumerate(files):
        weights, own = channels.read(path)
        for note in (note for note in own if note not in notes):
            kind = f"{note.code} {note.doubt}"
            counts[kind], last[kind] = counts[kind] + 1, note
            notes += [note] * (counts[kind] <= _TOLD)
        rows = np.column_stack([np.full(len(weights), number), np.arange(len(weights)), weights])
        kept.append(rows[_extremes(weights)])
        # With the corners of the whole fleet's hull, the outline holds the peak stress of every node.
        if np.count_nonzero(np.ptp(np.vstack([hull, rows])[:, 2:], axis=0)) <= MOST_DIRECTIONS:
            hull = _on_hull(np.vstack([hull, rows]))
        instants += len(weights)
    for kind, count in counts.items():
        if count > _TOLD:
            message = f"{count - _TOLD:,} more of this kind in the fleet's files, the last: {last[kind].message}"
            notes.append(replace(last[kind], message=message))
    outlines = [np.unique(np.vstack([own, hull[hull[:, 0] == k]]), axis=0)[:, 2:] for k, own in enumerate(kept)]
    return Fleet(
        files, [np.ascontiguousarray(each) for each in outlines], partial(_read_again, channels, stamps), instants
    )
