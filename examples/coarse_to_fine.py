"""Search strike and dip on ever finer grids: python coarse_to_fine.py CONFIG"""

import sys

import numpy as np

import ffi

config = ffi.load_config(sys.argv[1])
strike, dip = config.fault.strike, config.fault.dip

# The config stays the same, so that every round has the same data and smoothing.
for step in (9, 3, 1):
    offsets = step * np.arange(-2, 3)
    result = ffi.sweep(
        config, parameters={"fault.strike": strike + offsets, "fault.dip": dip + offsets}
    )
    strike, dip = result.trials[0].values.values()
    tied = sum(trial.tied_with_best for trial in result.trials[1:])
    print(f"step {step}: strike {strike:g}, dip {dip:g}; {tied} other trials fit as well")
