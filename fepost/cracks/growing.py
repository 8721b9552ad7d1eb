"""Growing cracks until they break the part, stop, or leave what the weight functions cover.

The variable is ln(a·c), in which both tips' growth and the passes are smooth, even where one tip stands still. Each
crack has its own step, which Bogacki and Shampine's pair of rules shortens where a cycle crosses the threshold.
"""

from typing import NamedTuple

import numpy as np

from fepost.common.crack_codes import End, Flag, Shape
from fepost.cracks.duty import Duty
from fepost.cracks.front import Cracks, Front, Motion
from fepost.interfaces.growth import GrowthLaw
from fepost.material import Material
from fepost.solution import Array

DEEPEST = 0.8  # of the wall; and of an embedded crack's depth, at which it breaks through
SHALLOWEST = 0.1995  # a/c: just under the table's first row, so that a flaw may start there

_FIRST_STEP, _LEAST_STEP, _LONGEST_STEP, _MOST_STEPS = 0.2, 0.002, 0.5, 800
_LIFE_ERROR, _SHAPE_ERROR = 2e-4, 1e-3  # in one step
_NEAR = 4e-4  # to a limit, as a share, that counts as there
_BEYOND_LAW = 0.1  # of the growth, over the life
_LIMITS = np.array([End.FRACTURE, End.WALL, End.TOO_LONG, End.EDGE])
_CHANGE = len(_LIMITS)  # a further limit, at which a crack changes its shape


class Grown(NamedTuple):
    life: Array
    """In passes: `inf` where arrested, and NaN where it could not be grown"""
    end: Array
    size: Array
    """(cracks, 2): the last depth and half-length"""
    flags: Array
    history: Array
    """If kept, a (steps, 5) array for each crack: passes, a, c, and the greatest K at each tip"""

    def part(self, rows: Array | slice) -> "Grown":
        return Grown(*(column[rows] for column in self))


class Growth:
    def __init__(self, law: GrowthLaw, material: Material, duty: Duty, cracks: Cracks, start: Array) -> None:
        """`start` is each flaw's depth and half-length."""
        count, self.front, self.cracks = len(cracks), Front(law, material, duty, cracks), cracks
        self.state = np.column_stack([np.log(start), np.zeros(count)])
        """ln a, ln c and the passes"""
        self.slope, self.margin = np.zeros((count, 3)), np.zeros((count, _CHANGE + 1))
        self.step, self.beyond_law = np.full(count, _FIRST_STEP), np.zeros(count)
        self.end, self.flags = np.zeros(count, np.int8), cracks.flags.copy()
        self.steps: list[tuple[Array, Array]] = []
        """With `run(keep=True)`: the cracks that took each step, and their passes, a, c and K at both tips"""
        self._keep = False

    def _slopes(self, rows: Array, state: Array) -> tuple[Array, Motion]:
        size = np.exp(state[:, :2])
        motion = self.front.motion(rows, size)
        slopes = np.ones((len(rows), 3))
        slopes[:, :2] = motion.rate / size
        total = slopes[:, 0] + slopes[:, 1]
        slopes /= total[:, None]
        slopes[total == 0, :2] = 0.0
        return slopes, motion

    def _margins(self, rows: Array, state: Array, motion: Motion) -> Array:
        """The logarithm of how near each crack is to each of its limits, which it reaches at 0."""
        (a, c), wall, room = np.exp(state[:, :2]).T, self.cracks.wall[rows], self.front.room[rows]
        buried, radius = self.front.buried[rows], (a + c) / 2
        centre = self.cracks.grid[rows, 0] + (a - c) / 2
        to_back = np.where(self.cracks.open_ended[rows], 0.0, radius / np.maximum(wall - centre, 1e-9))
        shares = [
            motion.peak.max(axis=1) / self.front.toughness[rows],
            np.where(buried, to_back, a / wall) / DEEPEST,
            np.where(buried, 0.0, SHALLOWEST * c / a),
            np.where(buried, 0.0, c / room[:, 1]),
            np.where(buried, radius / np.maximum(centre, 1e-9) / DEEPEST, c / room[:, 0]),
        ]
        return np.log(np.maximum(np.column_stack(shares), 1e-9))

    def _arrive(self, rows: Array, slope: Array, motion: Motion, margin: Array) -> None:
        self.slope[rows], self.margin[rows] = slope, margin
        if self._keep:
            self.steps.append((rows, np.column_stack([self.state[rows, 2], self._size(rows), motion.peak])))

    def _size(self, rows: Array) -> Array:
        size = np.exp(self.state[rows, :2])
        return np.where(self.front.buried[rows, None], size.sum(axis=1, keepdims=True) / 2, size)

    def _change_shape(self, rows: Array) -> None:
        """An embedded crack becomes a semicircle as deep as its far tip; a surface crack goes round its nearer edge."""
        front, (a, c) = self.front, np.exp(self.state[rows, :2]).T
        buried = front.buried[rows]
        depth = np.where(self.state[rows, 2] > 0, self.cracks.grid[rows, 0] + a, np.sqrt(2) * a)  # or of equal area
        size = np.where(buried, depth, [a, c + front.room[rows, 0]])
        self.state[rows, :2], self.step[rows] = np.log(size.T), _FIRST_STEP
        front.room[rows[~buried]] = front.room[rows[~buried]].sum(axis=1, keepdims=True)
        front.shape[rows], front.buried[rows] = np.where(buried, Shape.SURFACE, Shape.CORNER), False
        self.flags[rows] |= int(Flag.CHANGED_SHAPE)
        self._begin(rows)

    def _begin(self, rows: Array) -> None:
        slope, motion = self._slopes(rows, self.state[rows])
        self._arrive(rows, slope, motion, self._margins(rows, self.state[rows], motion))
        self._judge(rows)

    def _judge(self, rows: Array) -> None:
        reached = self.margin[rows] >= -_NEAR
        if not reached.any() and np.isfinite(self.slope[rows, 2]).all():
            return
        # Beyond a limit of its shape a crack's K means nothing, so that can't show it to be critical.
        reached[:, 0] &= (self.margin[rows, 1:_CHANGE] <= 10 * _NEAR).all(axis=1)
        ended = reached[:, :_CHANGE].any(axis=1)
        self.end[rows[ended]] = _LIMITS[reached[ended].argmax(axis=1)]
        changes = reached[:, _CHANGE] & ~ended
        self.end[rows[~ended & ~changes & np.isinf(self.slope[rows, 2])]] = End.ARRESTED
        self.end[rows[np.isnan(self.slope[rows, 2])]] = End.NO_STRESS
        if (changes := changes & (self.end[rows] == 0)).any():
            self._change_shape(rows[changes])

    def _advance(self, rows: Array) -> None:
        state, step, first = self.state[rows], self.step[rows, None], self.slope[rows]
        second = self._slopes(rows, state + step / 2 * first)[0]
        third = self._slopes(rows, state + 3 * step / 4 * second)[0]
        new = state + step * (2 * first + 3 * second + 4 * third) / 9
        last, motion = self._slopes(rows, new)
        error = np.abs(step * (-5 * first + 6 * second + 8 * third - 9 * last) / 72)
        excess = np.maximum(error[:, 0] / _SHAPE_ERROR, error[:, 2] / (_LIFE_ERROR * new[:, 2]))
        before, margin, step = self.margin[rows], self._margins(rows, new, motion), step[:, 0]
        stalls, least = ~np.isfinite(new[:, 2] + last[:, 2]), step <= _LEAST_STEP
        overshoots = (margin > 0).any(axis=1) & ~stalls & (step > 1e-3 * _LEAST_STEP)
        to_limit = np.where(margin > 0, (-_NEAR / 2 - before) / (margin - before), 1.0).min(axis=1)
        resized = np.where(stalls, 0.25, np.clip(0.85 * excess ** (-1 / 3), 0.25, 2.0)) * step
        self.step[rows] = np.where(overshoots, to_limit.clip(0.02) * step, resized.clip(_LEAST_STEP, _LONGEST_STEP))

        if (stops := stalls & least).any():
            self.end[rows[stops]] = np.where(np.isnan(new[stops, 2] + last[stops, 2]), End.NO_STRESS, End.ARRESTED)
        taken = ~stalls & ~overshoots & (least | (excess <= 1))
        moved = rows[taken]
        self.beyond_law[moved] += (motion.beyond_law * (new[:, 2] - state[:, 2]))[taken]
        self.state[moved] = new[taken]
        self._arrive(moved, last[taken], Motion(*(each[taken] for each in motion)), margin[taken])
        self._judge(moved)

    def run(self, keep: bool = False) -> Grown:
        self._keep, cracks, every = keep, self.cracks, np.arange(len(self.cracks))
        deep = np.exp(self.state[:, 0]) > DEEPEST * cracks.wall
        self.end[deep] = End.TOO_DEEP
        self.end[~np.isfinite(cracks.stress).all(axis=(1, 2))] = End.NO_STRESS
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if len(rows := np.flatnonzero(self.end == 0)):
                self._begin(rows)
            for _ in range(_MOST_STEPS):
                if not len(rows := np.flatnonzero(self.end == 0)):
                    break
                self._advance(rows)
        end, life = np.where(self.end == 0, End.UNFINISHED, self.end).astype(np.int8), self.state[:, 2].copy()
        self.flags[self.beyond_law > _BEYOND_LAW * life] |= int(Flag.HIGH_RATIO)
        end[(end == End.FRACTURE) & (life == 0)] = End.AT_ONCE
        broken = (end == End.FRACTURE) | (end == End.AT_ONCE)
        life[broken] = np.maximum(life[broken], 0.5 / max(self.front.duty.runs, 1.0))
        life[end == End.ARRESTED] = np.inf
        life[(end == End.TOO_DEEP) | (end == End.NO_STRESS)] = np.nan
        return Grown(life, end, self._size(every), self.flags, self._histories())

    def _histories(self) -> Array:
        found = np.empty(len(self.cracks), object)
        if self._keep:
            owners = np.concatenate([np.empty(0, int), *(rows for rows, _ in self.steps)])
            steps = np.vstack([np.empty((0, 5)), *(values for _, values in self.steps)])
            for row in range(len(found)):
                found[row] = steps[owners == row]
        return found


def flaws(cracks: Cracks, depth: Array | float, aspect: float) -> Array:
    """Each crack's first a and c. An embedded flaw is a circle."""
    depth = np.broadcast_to(depth, len(cracks))
    return np.column_stack([depth, np.where(cracks.shape == Shape.EMBEDDED, depth, depth / aspect)])
