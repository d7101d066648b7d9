"""Each estimator's estimate against the true risk, at the steps of the benchmark's plans.

    python benchmarks/estimators.py --model pole.npz --plot docs/images/estimators.png

The plans are deterministic and certified ones in the model's scene, under both sensing models.
The true risk of a step is the share of many random errors that collide there.
"""

import argparse
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from moveit_pchekov.bench.cases import make_case
from moveit_pchekov.bench.judge import forecast_of
from moveit_pchekov.bench.results import markdown_table
from moveit_pchekov.bench.risks import scene_of
from moveit_pchekov.bench.roadmaps import planner_for
from moveit_pchekov.bench.suite import Table
from moveit_pchekov.risk.estimators import NAMES, make_estimator

SENSING = {"joint": "#2563eb", "end_effector": "#d97706"}
TRUTH = 20_000
STEPS = 4
"""Of each plan, chosen at random among those at which a first sample shows a collision."""
BAND = 0.002, 0.05
"""The risks that decide whether a plan keeps a limit of a few percent."""
FLOOR = 1e-4


def true_risk(forecast, step, count, random):
    q = random.multivariate_normal(forecast.means[step], forecast.covariances[step], count)
    return forecast.world.touching(q.clip(forecast.problem.lower, forecast.problem.upper)).mean()


def trajectories(scene, queries):
    for index in range(queries):
        case, sensing = make_case(scene, index), list(SENSING)[index % 2]
        planner = planner_for(scene, sensing)
        for limit in (None, 0.1):
            if (plan := planner.plan(case.scene, case.request, limit)).success:
                yield case, planner.noise, plan.trajectory


def measure(model, queries):
    """Columns by name, with an entry for each chosen step; and the seconds for each plan."""
    estimators = {name: make_estimator(name, model) for name in NAMES}
    columns, seconds, random = defaultdict(list), defaultdict(list), np.random.default_rng(1)
    for case, noise, trajectory in trajectories(scene_of(model), queries):
        forecast = forecast_of(case, noise, trajectory)
        risky = [s for s in range(len(forecast.times)) if true_risk(forecast, s, 1000, random)]
        steps = random.permutation(np.array(risky, int))[:STEPS]
        columns["truth"] += [true_risk(forecast, step, TRUTH, random) for step in steps]
        columns["sensing"] += [noise.observation] * len(steps)
        for name, estimator in estimators.items():
            begin = time.process_time()
            columns[name] += estimator(forecast)[steps].tolist()
            seconds[name].append(time.process_time() - begin)
    return {name: np.array(column) for name, column in columns.items()}, seconds


def summary(columns, seconds):
    truth, rows = columns["truth"], []
    band = (BAND[0] <= truth) & (truth <= BAND[1])
    for name in NAMES:
        ratios = columns[name][band] / truth[band]
        low, median, high = np.percentile(ratios, (10, 50, 90))
        rows.append(
            {
                "Estimator": name,
                "Median ratio": median,
                "10th percentile": low,
                "90th percentile": high,
                "Says zero, %": np.mean(ratios == 0),
                "CPU ms a plan": 1000 * np.mean(seconds[name]),
            }
        )
    note = f"At the {band.sum()} steps whose true risk is from {BAND[0]:.1%} to {BAND[1]:.0%}."
    return Table("The estimate over the true risk", rows, note)


def plot(columns, path):
    figure = Figure(figsize=(12, 3), layout="constrained")
    panels = figure.subplots(1, len(NAMES), sharex=True, sharey=True)
    for panel, name in zip(panels, NAMES, strict=True):
        panel.plot([FLOOR, 1], [FLOOR, 1], color="#6b7280", linewidth=0.8)
        for sensing, colour in SENSING.items():
            x, y = (
                columns[key][columns["sensing"] == sensing].clip(FLOOR) for key in ("truth", name)
            )
            panel.scatter(x, y, 9, colour, alpha=0.6, linewidths=0, label=f"{sensing} sensing")
        panel.set(title=name, xscale="log", yscale="log", xlabel="true risk of a step")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_ticks([FLOOR, 1e-2, 1], ["≤0.01%", "1%", "100%"])
    panels[0].set_ylabel("estimate")
    panels[0].legend(loc="lower right", fontsize=8, frameon=False)
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, required=True, help="for a scene of the benchmark")
    parser.add_argument("--queries", type=int, default=50)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    columns, seconds = measure(arguments.model, arguments.queries)
    print(markdown_table(summary(columns, seconds)))
    if arguments.plot:
        plot(columns, arguments.plot)


if __name__ == "__main__":
    main()
