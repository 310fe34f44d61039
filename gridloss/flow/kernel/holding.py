"""Generators that hold the voltage of their bus with their reactive power."""

from typing import Any

from gridloss.flow.kernel.lanes import inlined, lanes, larger, norm, phasors, smaller, spread, sqrt, store
from gridloss.flow.kernel.records import Controls, Work

# A change of reactive power takes this many sweeps to show fully in the voltages.
HOLDING_SWEEPS = 3
_ROUNDS = 20


@inlined
def hold_voltages(controls: Controls, work: Work, count: int) -> Any:
    """Find the vars that meet every set point, within the limits, by Gauss-Seidel on `controls.rise`.

    They are taken after every few sweeps. Returns the square of their change.
    """
    holders, room = controls.holders, work.reactive
    wanted, amiss = len(holders), 2 * len(holders)
    for index in range(len(holders)):
        v_pu = spread(0.0)
        for sensor in controls.sensors[holders[index].first_sensor : holders[index].sensor_end]:
            voltage = phasors(work.voltages, sensor.voltage) - phasors(work.voltages, sensor.other_voltage)
            v_pu += sensor.volts_share * sqrt(norm(voltage))
        store(room, wanted + index, lanes(room, index))
        store(room, amiss + index, holders[index].set_pu - v_pu)

    for _ in range(_ROUNDS):
        for index in range(len(holders)):
            before = lanes(room, wanted + index)
            after = before + lanes(room, amiss + index) * (1.0 / controls.rise[index, index])
            after = smaller(larger(after, holders[index].least_var), holders[index].most_var)
            store(room, wanted + index, after)
            for other in range(len(holders)):
                store(room, amiss + other, lanes(room, amiss + other) - controls.rise[other, index] * (after - before))

    unrest = spread(0.0)
    for index in range(len(holders)):
        change = lanes(room, wanted + index) - lanes(room, index)
        unrest += change * change
        if count % HOLDING_SWEEPS == 0:
            store(room, index, lanes(room, wanted + index))
    return unrest
