"""The path that a measured history's channels trace. Stress is linear in them, so its shape holds at every node."""

import numpy as np

from fepost.common.caching import cached_property
from fepost.solution import Array

MOST_DIRECTIONS = 4  # beyond this, a hull is slow to find and has too many corners to help
_FLAT = 1e-7


class ChannelPath:
    """Of (instants, states) `weights`."""

    def __init__(self, weights: Array) -> None:
        centred = weights - weights.mean(axis=0)
        scale = np.maximum(np.abs(centred).max(axis=0), 1e-300)
        # Rounding in the mean must not make a steady channel move.
        centred[:, np.ptp(weights, axis=0) == 0] = 0.0
        _, sizes, directions = np.linalg.svd(centred / scale, full_matrices=False)
        count = max(1, int((sizes > _FLAT * sizes[0]).sum()))
        self.directions: Array = sizes[:count, None] * directions[:count] * scale
        """(directions, states): those in which the weights move"""
        self.points: Array = centred / scale @ directions[:count].T / np.maximum(sizes[:count], 1e-300)
        """(instants, directions): how far along each"""

    @property
    def is_line(self) -> bool:
        """Whether one channel moves, beside any steady ones."""
        return len(self.directions) == 1

    @cached_property
    def corners(self) -> Array:
        """The instants at the corners of the hull, in order of time. Every range and peak of stress is among them."""
        if self.is_line:
            return np.sort([self.points.argmin(), self.points.argmax()])
        if len(self.directions) > MOST_DIRECTIONS:
            return np.arange(len(self.points))
        from scipy.spatial import ConvexHull

        return np.sort(ConvexHull(self.points, qhull_options="QJ").vertices)

    @cached_property
    def step_moments(self) -> Array:
        """The fourth moments of the steps from each instant to the next, round the loop."""
        steps = self.points - np.roll(self.points, 1, axis=0)
        products = (steps[:, :, None] * steps[:, None, :]).reshape(len(steps), -1)
        return products.T @ products

    @cached_property
    def _reversals(self) -> tuple[Array, Array, Array]:
        """Of a line: the instants that never close a loop; the two of each loop that closes; and its range."""
        signal = self.points[:, 0]
        moves = np.flatnonzero(np.diff(signal))
        rising = signal[moves + 1] > signal[moves]
        turns = np.concatenate([[0], moves[1:][rising[1:] != rising[:-1]], [len(signal) - 1]])
        values, stack, loops = signal.tolist(), [], []
        for instant in turns.tolist():
            stack.append(instant)
            while len(stack) >= 4:
                before, one, other, after = (values[t] for t in stack[-4:])
                if abs(one - other) > min(abs(before - one), abs(other - after)):
                    break
                loops.append(stack[-3:-1])
                del stack[-3:-1]
        # The largest first; and of two as large, the one that encloses the other.
        pairs = np.array(loops[::-1], np.int64).reshape(-1, 2)
        ranges = np.abs(signal[pairs[:, 0]] - signal[pairs[:, 1]]) / max(float(np.ptp(signal)), 1e-300)
        order = np.argsort(-ranges, kind="stable")
        return np.array(stack), pairs[order], ranges[order]

    @property
    def inner_ranges(self) -> Array:
        """Of the loops that close within a line's history, as shares of its whole range, the largest first."""
        return self._reversals[2]

    def with_inner_loops(self, count: int) -> Array:
        """The instants at which a line turns, leaving out all but so many of its largest inner loops.

        A loop that has closed is forgotten, by rainflow counting and by Masing's memory alike. So the other cycles
        stay as they were, whatever comes before and after the history.
        """
        residue, pairs, _ = self._reversals
        return np.sort(np.concatenate([residue, pairs[:count].ravel()]))
