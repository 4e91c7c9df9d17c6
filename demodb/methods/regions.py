"""What ties the regions of a country together. Populations are ``(..., region, sex, age)``."""

from collections.abc import Iterable, Sequence

import numpy as np

from demodb.methods.arrays import Array, floats, ratio

__all__: list[str] = []

Departures = tuple[int, Sequence[tuple[int | None, Array]]]
"""An origin, and for each destination those who would go there; None is the common pool."""


def exchange(
    population: Array, departures: Iterable[Departures], pool_shares: Array
) -> tuple[Array, Array]:
    """Net moves, which add up to zero in every cell, and the movers that each origin lacked.

    Where more would leave a cell than it holds, all its flows shrink in proportion.
    """
    net, lacking = np.zeros_like(population), np.zeros(population.shape[:-1])
    pool = np.zeros_like(population[..., 0, :, :])
    for origin, flows in departures:
        wanted = floats(sum(flow for _, flow in flows))
        leaving = np.minimum(wanted, population[..., origin, :, :])
        possible = ratio(leaving, wanted)
        net[..., origin, :, :] -= leaving
        lacking[..., origin, :] = (wanted - leaving).sum(-1)
        for destination, flow in flows:
            arrivals = pool if destination is None else net[..., destination, :, :]
            arrivals += flow * possible
    return net + pool_shares[:, None, None] * pool[..., None, :, :], lacking


def shares(population: Array) -> Array:
    """Each region's share of every cell; of a cell that is empty, its share of all people."""
    sizes = population.sum((-2, -1), keepdims=True)
    overall = ratio(sizes, sizes.sum(-3, keepdims=True), 1 / population.shape[-3])
    return ratio(population, population.sum(-3, keepdims=True), overall)


def scaled_to(regions: Array, nation: Array) -> Array:
    """Regions scaled pro rata, so that each cell adds up to the nation's ``(..., sex, age)``."""
    return shares(regions) * nation[..., None, :, :]
