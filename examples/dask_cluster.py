"""Spreads two jobs over a Dask cluster. Pass `Client` an address to use many machines."""

from itertools import islice
from typing import Any

import carrywise as cw
import dask.array as da
import numpy as np
from distributed import Client, LocalCluster


def count_share(start: int, laws: int) -> int:
    """Laws have indices, so a worker starts on its share without walking there."""
    share = islice(cw.operations("compositions", 8, start=start), laws)
    return sum(law.add(1, 1) == 0 for law in share)


def main(client: Any) -> None:
    rgb565 = cw.Law("5+6+5")
    x, y = np.random.default_rng(1).integers(0, 1 << 16, (2, 1 << 20), np.uint16)
    chunked = [da.from_array(pixels, chunks=1 << 18) for pixels in (x, y)]
    # Laws and their methods pickle, so they travel to the workers as they are.
    total = da.map_blocks(rgb565.add, *chunked, dtype=np.uint16).compute()
    by_field = sum(((x & mask) + (y & mask)) & mask for mask in (0x001F, 0x07E0, 0xF800))
    print("agrees with NumPy:", np.array_equal(total, by_field))

    shares = client.map(count_share, range(0, cw.count("compositions", 8), 32), laws=32)
    print("laws of 8 bits in which 1 + 1 = 0:", sum(client.gather(shares)))


if __name__ == "__main__":
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        main(client)
