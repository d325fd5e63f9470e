"""Currency arbitrage: a cycle of trades gains just when its -log(rate) weights sum below 0."""

from itertools import permutations

import numpy as np

import fastflow

worth = {"USD": 1.0, "EUR": 1.1, "GBP": 1.3, "JPY": 0.007, "CHF": 1.2}  # made-up values
rates = {(sell, buy): 0.999 * worth[sell] / worth[buy] for sell, buy in permutations(worth, 2)}


def report(rates):
    trades = list(rates)
    sell, buy = zip(*trades, strict=True)
    cycle = fastflow.find_negative_cycle(sell, buy, -np.log(list(rates.values())))
    if cycle is None:
        print("no arbitrage")
        return
    gain = np.prod([rates[trades[arc]] for arc in cycle]) - 1
    print(" -> ".join(sell[arc] for arc in [*cycle, cycle[0]]), f"gains {gain:.2%}")


report(rates)
rates["GBP", "JPY"] *= 1.005  # one stale quote
report(rates)
