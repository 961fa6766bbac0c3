"""The numpy and pandas baselines of tools/bench. Each prints its best time in seconds."""

import sys
import time

import numpy as np

R, M = 8.314472, 0.20059
N = 1_000_000


def vapor_pressure(t):
    tau = 1 - t / 1764
    series = (-4.57618368 * tau - 1.40726277 * tau**1.89 + 2.36263541 * tau**2
              - 31.0889985 * tau**8 + 58.0183959 * tau**8.5 - 27.6304546 * tau**9)
    return 167e6 * np.exp(1764 / t * series)


def pressures():
    t = np.random.default_rng(1).uniform(234.4, 1700, N)
    return lambda: vapor_pressure(t)


def monte_carlo():
    def run():
        draw = np.random.default_rng(1).normal
        t, f = draw(288.15, 0.05, N), draw(1, 0.005, N)
        q1, q2 = draw(7, 0.035, N), draw(6000, 30, N)
        c = vapor_pressure(t) * f * M / (R * t) * q1 / (q1 + q2)
        return c.mean(), c.std(ddof=1), np.quantile(c, [0.025, 0.975])
    return run


def table(source, target):
    import pandas as pd

    def run():
        frame = pd.read_csv(source)
        t = frame["temperature [C]"] + 273.15
        frame["concentration [ug/m3]"] = vapor_pressure(t) * M / (R * t) * 1e9
        frame.to_csv(target, index=False)
    return run


def best(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    name, repeats, *files = sys.argv[1:]
    print(best({"pressures": pressures, "monte-carlo": monte_carlo, "table": table}[name](*files), int(repeats)))
