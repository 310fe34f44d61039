"""Moves taps and switches capacitors once an hour's flow is at rest. Each hour decides alone, in plain numbers."""

from typing import Any

import numpy as np

from gridloss.flow.kernel import records as at
from gridloss.flow.kernel.lanes import WIDTH, inlined, kernel
from gridloss.flow.kernel.records import Controls, Work

# A tap moves this share of the way to its set point, and at least one step, as in OpenDSS's static mode.
DAMPING = 0.7
# A control that has turned back this often is hunting, and stays.
MOST_TURNS = 3
# A move takes this many sweeps to show in the head's power. A flow that never comes to rest is sensed as it is.
LEAST_WAIT, MOST_WAIT = 2, 25


@inlined
def _value(room: np.ndarray, row: int, lane: int) -> complex:
    return complex(room[2 * row, lane], room[2 * row + 1, lane])


@inlined
def _sensed(control: Any, sensors: np.ndarray, work: Work, lane: int) -> tuple[float, float, complex]:
    """The mean volts, after line-drop compensation; the mean amperes; and the whole power."""
    volts, amperes, power, ohms = 0.0, 0.0, 0j, control.compensation
    for sensor in sensors[control.first_sensor : control.sensor_end]:
        voltage = _value(work.voltages, sensor.voltage, lane) - _value(work.voltages, sensor.other_voltage, lane)
        current = _value(work.currents, sensor.current, lane)
        volts += sensor.volts_share * abs(voltage - ohms * current)
        amperes += sensor.amperes_share * abs(current)
        power += sensor.power_share * voltage * current.conjugate()
    return volts, amperes, power


@inlined
def _tap_move(control: Any, step: float, volts: float, power: complex) -> float:
    if control.neutral_in_reverse and power.real < 0:
        return -step
    wanted = np.rint((control.set_v - volts) / control.step_v)
    if not (abs(control.set_v - volts) > control.band_v / 2 and abs(wanted) > 0):
        return 0.0
    move = np.copysign(max(np.floor(DAMPING * abs(wanted)), 1.0), wanted)
    return min(max(step + move, control.lowest), control.highest) - step


@inlined
def _switching(control: Any, is_on: float, volts: float, amperes: float, power: complex) -> float:
    """1 to switch on, −1 to switch off."""
    if volts < control.v_min:
        return 1.0 - is_on
    if volts > control.v_max:
        return -is_on
    need = amperes if control.by == at.BY_CURRENT else power.imag
    if is_on:
        return -1.0 if need < control.off else 0.0
    return 1.0 if need > control.on else 0.0


@kernel
def act(controls: Controls, work: Work, count: int) -> int:
    """After sweep `count`, let the controls with the least delay act. Returns the last sweep after which any did."""
    latest, room = 0, work.control
    for lane in range(WIDTH):
        waited = count - room[at.ACTED, lane]
        if waited >= MOST_WAIT or (waited >= LEAST_WAIT and room[at.AT_REST, lane] > 0):
            soonest = np.inf
            for control in controls.controls:
                row = control.row
                volts, amperes, power = _sensed(control, controls.sensors, work, lane)
                if control.by == at.TAP:
                    move = _tap_move(control, work.steps[row, lane], volts, power)
                else:
                    move = _switching(control, work.steps[row, lane], volts, amperes, power)
                work.pending[row, lane] = move if work.turns[row, lane] < MOST_TURNS else 0.0
                if work.pending[row, lane] != 0:
                    soonest = min(soonest, control.delay_s if move > 0 else control.down_delay_s)
            for control in controls.controls:
                row = control.row
                move = work.pending[row, lane]
                if move != 0 and (control.delay_s if move > 0 else control.down_delay_s) == soonest:
                    work.turns[row, lane] += move * work.last_moves[row, lane] < 0
                    work.last_moves[row, lane] = move
                    work.steps[row, lane] += move
                    room[at.ACTED, lane] = count
        latest = max(latest, int(room[at.ACTED, lane]))
    return latest
