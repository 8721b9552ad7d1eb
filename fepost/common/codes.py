"""The stable codes of fepost's own warnings. docs/warnings.md says what each means."""

from collections.abc import Iterable

from fepost.common.status import CURES
from fepost.errors import InputError, suggest
from fepost.solution import Note

OF_PLUGINS = "plugin_warning"  # for a warning that comes with no code

_OF_RUNS = """
assumed_input averaged_across_materials bending_lost blocks_may_interleave creep_ignored creep_not_settled
creep_redistributes creep_temperature creep_time_short cut_short default_temperature doubtful_constants doubtful_strain
gate_hides_damage history_flagged history_gap history_scale history_spike history_unchecked history_wrapped hookes_law
implausible_stress interior_peak large_rotation left_out life_used_up line_leaves_part little_life_left local_axes
material_caution mean_stress_ignored mean_stress_uncalibrated mesh_artefact missed_at_survival missing_values mode_shape
model_outlasts_curve models_disagree modulus_mismatch never_at_rest no_effect no_safety_factor no_temperature
not_extrapolated other_plane_worse out_of_phase partial_amplitude partial_model perturbation_state plastic_states_scaled
plastic_strain_ignored plugin_fault poor_fit posterior_doubtful primary_stress_low repeated_state report_incomplete
runout_hides_damage samples_out_of_range samples_unevaluated scatter_incomplete section_yields service_not_sampled
shear_ignored shear_order solution_in_memory spectrum_beyond_response spectrum_ignores_curve spectrum_yields
stale_solution state_numbers steady_state_scaled stored_warning temperature_mismatch temperature_unit thermal_cycle
thin_wall too_few_samples units_overridden unloading_not_solved vibration_frequency worse_under_scatter
"""
_OF_FLAWS = """
crack_above_yield crack_beside_edge crack_bound crack_constants crack_flaw_size crack_high_ratio crack_ignores_creep
crack_line_cut crack_mesh_coarse crack_near_threshold crack_not_grown crack_plastic_stress crack_thickness_unknown
crack_under_pressure crack_undetectable hazard_incomplete hazard_singular service_not_counted
"""
_OF_COMPARISONS = """
duty_differs material_differs meshes_unlike method_differs model_not_shared no_positions poor_overlap ranking_disputed
ratio_in_doubt release_differs spot_not_compared
"""
CODES = frozenset(
    [*(_OF_RUNS + _OF_FLAWS + _OF_COMPARISONS).split(), *(str(f.name).lower() for f in CURES), OF_PLUGINS]
)


def plain_code(typed: str) -> str:
    return typed.strip().lower().replace("-", "_").replace(" ", "_")


def check_accepted(accepted: Iterable[str], notes: Iterable[Note], where: str) -> None:
    """A reader from elsewhere may have codes of its own, which are among its `notes`."""
    known = CODES | {note.code for note in notes if note.code}
    for typed in accepted:
        if plain_code(typed) not in known:
            raise InputError(f"{where}: no warning has the code '{typed}'. {suggest(typed, known)}")
