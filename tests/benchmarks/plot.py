"""Draw docs/benchmark.png: python tests/benchmarks/plot.py (needs matplotlib)"""

from pathlib import Path

import matplotlib.pyplot as plt

from autopilot.bench.flights import load_peers, load_scenarios
from autopilot.config.model import Config
from autopilot.tuning.bench.fixed import fly_scenario

PEERS = {
    "krpc-0.7-dev": ("kRPC 0.7", "s", "#e69f00"),
    "krpc-0.5.4": ("kRPC 0.5.4", "D", "#cc79a7"),
    "mechjeb": ("MechJeb", "^", "#009e73"),
    "kos": ("kOS", "v", "#777777"),
}
NEVER_S = 170

scores = load_peers()
results = [
    fly_scenario(name, trial, Config(), scores[name]) for name, trial in load_scenarios().items()
]
rows = range(len(results))
figure, axes = plt.subplots(figsize=(8, 5.5), layout="constrained")
ours_s = [result.figures.settle_s or NEVER_S for result in results]
axes.scatter(ours_s, rows, 60, "#0072b2", label="ksp-autopilot", zorder=4)
for place, (peer, (label, marker, colour)) in enumerate(PEERS.items()):
    times_s = [result.peers[peer].settle_s or NEVER_S * 1.12 ** (place - 1.5) for result in results]
    axes.scatter(times_s, rows, 28, colour, marker=marker, label=label, zorder=3)
axes.set_xscale("log")
axes.set_xticks([1, 2, 5, 10, 20, 50, NEVER_S], [1, 2, 5, 10, 20, 50, "never"])
axes.set_xticks([], minor=True)
axes.set_xlabel("Seconds to settle within 1°, simulated. Left is better.")
axes.set_yticks(rows, [result.name for result in results])
axes.invert_yaxis()
axes.grid(color="#e5e5e5")
figure.legend(loc="outside upper center", ncols=5, frameon=False)
figure.savefig(Path(__file__).parents[2] / "docs" / "benchmark.png", dpi=100)
