"""Fits many chains and splits one Monte Carlo job on a local Dask cluster. The results match a serial run exactly.

python cluster.py CHAIN...
"""

import sys

import numpy as np
from dask.distributed import Client

import rnm

SEED, PATHS, PARTS = 7, 200_000, 8


def asian_payoffs(paths: rnm.Paths, strike: float, count: int, offset: int) -> np.ndarray:
    """The payoffs of an Asian call on `count` paths, starting at path `offset` of the random stream."""
    return np.asarray(np.maximum(paths.sample(count, SEED, offset).mean(axis=1) - strike, 0))


def main(chains: list[str]) -> int:
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:  # type: ignore[no-untyped-call]
        surfaces = client.gather(client.map(rnm.fit, chains))
        last = surfaces[0].marginal(surfaces[0].horizon)
        paths, per_job = surfaces[0].paths(np.linspace(0, last.maturity, 13)[1:]), PATHS // PARTS
        jobs = [
            client.submit(asian_payoffs, paths, last.forward, per_job, part * per_job)
            for part in range(PARTS)
        ]
        payoffs = np.concatenate(client.gather(jobs))

    are_same = all(
        bytes(surface) == bytes(rnm.fit(chain)) for surface, chain in zip(surfaces, chains, strict=True)
    )
    are_same &= np.array_equal(payoffs, asian_payoffs(paths, last.forward, PATHS, 0))
    print(*surfaces, sep="\n")
    print(f"Asian call {last.discount * payoffs.mean():.4f}; the same as in one process: {are_same}")
    return not are_same


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
