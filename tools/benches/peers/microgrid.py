"""Prints pymgrid's steps a second for a week of PV and a battery on a tariff. Usage: microgrid.py SECONDS"""

import sys
import time

import numpy as np
from pymgrid.envs import ContinuousMicrogridEnv
from pymgrid.modules import BatteryModule, GridModule, LoadModule, RenewableModule

STEPS = 7 * 96


def main() -> None:
    random = np.random.default_rng(1)
    env = ContinuousMicrogridEnv(
        [
            BatteryModule(0, 200, 25, 25, 0.95, init_soc=0.1),
            RenewableModule(30 * random.random(STEPS)),
            LoadModule(30 * random.random(STEPS)),
            GridModule(37.5, 20, np.tile([0.22, 0.07, 0.38], (STEPS, 1))),
        ]
    )
    actions = random.random((STEPS, *env.action_space.shape))
    steps, start = 0, time.process_time()
    while time.process_time() - start < float(sys.argv[1]):
        env.reset()
        for action in actions:
            steps += 1
            if env.step(action)[2]:
                break
    print(steps / (time.process_time() - start))


if __name__ == "__main__":
    main()
