"""Read a recording of format 1 as one of format 2, which only adds columns."""

from autopilot.recording.layout import COLUMNS, NUMBER_COLUMNS, SPANS

NOT_IN_FORMAT_1 = (
    *("inertial_from_surface", "estimated_rate_rad_s", "disturbance_rad_s2"),
    *("angle_gains", "rate_gains", "bandwidth_share", "is_unresponsive"),
)
"""Signals of which format 1 says nothing, so that a report must not draw them."""

_NOT_READ_THEN = (
    *("has_negative_torque", "inertia_products_kg_m2", "has_dynamic_pressure"),
    *("dynamic_pressure_pa", "parts", "pointing_axis", "spin_rad_s", "manual_axes"),
)
ASSUMED_CELLS = {
    **{
        column: "0"
        for signal in NOT_IN_FORMAT_1 + _NOT_READ_THEN
        for column in NUMBER_COLUMNS[SPANS[signal]]
    },
    **{column: "" for column in COLUMNS if column.startswith("backoff_")},
    "pointing_axis_forward": "1",
    "rate_source": "vessel",
    "law_version": "1",
}
"""What stands in for a column that format 1 lacks."""

COPIED_COLUMNS = dict(
    zip(
        NUMBER_COLUMNS[SPANS["negative_torque_n_m"]],
        NUMBER_COLUMNS[SPANS["torque_n_m"]],
        strict=True,
    )
)
"""Format 1 has one torque for both senses."""

ADDED_COLUMNS = ASSUMED_CELLS.keys() | COPIED_COLUMNS.keys()
