"""The shipped studies on the outside data."""

import numpy as np
from measure import outside_data
from studies import shipped

import ffi

AUTOMATIC = {"inversion.smoothing": "auto"}
RUNS = [
    ("illapel2015", "as shipped", {}),
    ("illapel2015", "later phases", {"earth.later_phases": ["PcP", "PP", "ScS"]}),
    ("illapel2015", "automatic smoothing", AUTOMATIC),
    ("illapel2015", "top at 0 km, so free", {"fault.top_depth_km": 0}),
    ("illapel2015-joint", "as shipped", {}),
    ("illapel2015-joint", "automatic smoothing", AUTOMATIC),
    ("chile2010", "as shipped", {}),
    ("samos2020", "as shipped", {}),
    ("samos2020", "`dt_s` halved", {"data.dt_s": 0.25}),
    ("samos2020", "smoothing 0.3", {"inversion.smoothing": 0.3}),
]


def remarks(result, usgs):
    near = [
        t.variance_reduction
        for t in result.traces
        if t.phase == "P" and t.station in ("MPG", "RCBR")
    ]
    fits = "".join(f"; {fit.kind} {fit.variance_reduction:.3f}" for fit in result.static)
    return (
        f"Centroid {result.model.centroid_km[1]:.0f} km north; MPG and RCBR P {np.mean(near):.2f}; "
        f"USGS correlation {ffi.slip_correlation(result.model, usgs):.2f}{fits}"
    )


def main(folder):
    usgs = ffi.load_model(folder / "illapel2015" / "us20003k7a.fsp")
    print("| Study | Smoothing | Moment | Tensor moment | Peak slip, m | Fit | Traces | |")
    print("| --- " * 8 + "|")
    for name, variant, changes in RUNS:
        result = ffi.invert(shipped(name, folder, changes))
        model = result.model
        print(
            f"| `{name}`, {variant} | {result.smoothing:.2g} | {model.moment_nm:.2e} "
            f"| {model.tensor_moment_nm:.2e} | {model.peak_slip_m:.2f} "
            f"| {result.variance_reduction:.3f} | {sum(t.used for t in result.traces)} "
            f"| {remarks(result, usgs) if 'illapel' in name else ''} |".replace("e+", "e"),
            flush=True,
        )


if __name__ == "__main__":
    if outside_data():
        main(outside_data())
    else:
        print("Set FFI_TEST_DATA to the folder of outside data.")
