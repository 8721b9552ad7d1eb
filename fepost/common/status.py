"""What `status_<model>` says about a node: a sum of flags, 0 where there is nothing to say."""

from enum import IntFlag


class Status(IntFlag):
    """The flags of a node. `Status(value)` takes their sum."""

    NOT_SELECTED = 1
    INVALID_INPUT = 2
    UNDEFINED = 4
    FAILS_AT_ONCE = 8
    INTERPOLATED = 16
    TEMPERATURE_OUTSIDE = 32
    ABOVE_YIELD = 64
    NON_PROPORTIONAL = 128
    OUTSIDE_MODEL = 256
    ESTIMATED_CONSTANTS = 512
    COUPLING_GUARD = 1024
    LINE_LEAVES_PART = 2048
    MESH_TOO_COARSE = 4096
    ACCUMULATION_GUARD = 8192
    OTHER_PLANE_WORSE = 16384
    CREEP_EXTRAPOLATED = 32768
    COMPRESSIVE_HOLD = 65536
    NOT_CONVERGED = 131072
    SEARCH_UNSURE = 262144


MEANINGS = {
    Status.NOT_SELECTED: "Not evaluated: the node is not among those chosen.",
    Status.INVALID_INPUT: "Not evaluated: the input is missing, NaN or infinite, or has stress but no strain.",
    Status.UNDEFINED: "Not evaluated: the model gave no number for a cycle.",
    Status.FAILS_AT_ONCE: "A cycle fails within one reversal; its life is set to 0.5.",
    Status.INTERPOLATED: "The input was interpolated from neighbouring nodes.",
    Status.TEMPERATURE_OUTSIDE: "The temperature is outside the material's table; the nearest row was used.",
    Status.ABOVE_YIELD: "An uncorrected linear stress exceeds yield.",
    Status.NON_PROPORTIONAL: "The node yields under non-proportional loading, where the notch correction is rough.",
    Status.OUTSIDE_MODEL: "A cycle lies outside the range that the model or its curve covers.",
    Status.ESTIMATED_CONSTANTS: "The life rests on constants estimated from a tensile test.",
    Status.COUPLING_GUARD: "The vibration coupling term was capped, faded or denied credit.",
    Status.LINE_LEAVES_PART: "The averaging line leaves the part or its material; only the length inside was used.",
    Status.MESH_TOO_COARSE: "The mesh is too coarse to resolve the averaging line.",
    Status.ACCUMULATION_GUARD: "The accumulation rule met levels outside its range, or an order that misleads it.",
    Status.OTHER_PLANE_WORSE: "Another plane takes much more damage than the one that was counted.",
    Status.CREEP_EXTRAPOLATED: "The creep life rests on a stress, temperature or time beyond the rupture tests.",
    Status.COMPRESSIVE_HOLD: "Creep acts mostly in compression, whose harm no rule of creep damage predicts well.",
    Status.NOT_CONVERGED: "Not evaluated: the incremental notch correction did not converge.",
    Status.SEARCH_UNSURE: "Damage jumps between neighbouring planes, so the search may have stepped over a thin peak.",
}

CURES = {
    Status.INVALID_INPUT: "Export the results again with these nodes, or leave them out with analysis.exclude.",
    Status.UNDEFINED: "Follow one with `fepost explain`, or choose another model.",
    Status.FAILS_AT_ONCE: "Such nodes fail at once: check the loads, and that the stress is in MPa.",
    Status.TEMPERATURE_OUTSIDE: "Give the material constants for that temperature.",
    Status.ABOVE_YIELD: 'Consider plasticity = "neuber"; but no rule corrects the amplitude of a random vibration.',
    Status.NON_PROPORTIONAL: 'Use plasticity = "incremental", which follows the path.',
    Status.OUTSIDE_MODEL: "Compare with another model, or extend the curve.",
    Status.ESTIMATED_CONSTANTS: "Such estimates can be wrong by a factor of 10 in life: fit constants to tests.",
    Status.COUPLING_GUARD: 'Compare with coupling = "miner".',
    Status.LINE_LEAVES_PART: "Compare with a smaller depth.",
    Status.MESH_TOO_COARSE: "Refine the mesh there.",
    Status.ACCUMULATION_GUARD: 'Compare with Miner\'s life, and prefer repeat = "iterate".',
    Status.OTHER_PLANE_WORSE: 'Check with plane = "max-damage".',
    Status.CREEP_EXTRAPOLATED: "Fit the rupture curve to tests that cover it, or keep a margin for that.",
    Status.COMPRESSIVE_HOLD: "Confirm the life by tests with compressive dwell.",
    Status.NOT_CONVERGED: 'It needs a cyclic_hardening_exponent of at most 0.5. Use plasticity = "neuber" or "solver".',
    Status.SEARCH_UNSURE: "Most misses cost under a third of the life, but none is bounded: check by another model.",
}


def describe(status: int) -> list[str]:
    """The names of the flags in a status."""
    return [str(flag.name).lower() for flag in Status(int(status))]
