"""A PI controller in the place of the fast layer: the battery makes up the error at the grid."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from iesim import View


class PI:
    def __init__(self, gain: float = 0.2, integral_time: float = 1.5) -> None:
        self.gain = gain
        self.integral_time = integral_time
        self.integral = 0.0

    def step(self, view: "View") -> dict[str, float]:
        error = view.measured["grid.target"] - view.measured["grid.power"]
        planned = view.reference["battery.setpoint"]
        low, high = view.limits["battery.setpoint"]

        self.integral += self.gain * error * view.period / self.integral_time
        # No wind-up: the integral asks for no more than the battery can do.
        self.integral = min(max(self.integral, low - planned), high - planned)

        # The generators are left out, so they follow the slow layer.
        setpoint = planned + self.gain * error + self.integral
        return {"battery.setpoint": min(max(setpoint, low), high)}
