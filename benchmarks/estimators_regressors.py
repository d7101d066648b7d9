"""The learned estimator's network against scikit-learn's regressors, in a scene of the benchmark.

    python benchmarks/estimators_regressors.py FOLDER

The folder keeps the labels for the next run. All regressors are scored on the same held-out
examples, once with the paper's inputs and once with all. Needs the extras bench and learn.
"""

import argparse
import time
import warnings
from functools import partial
from pathlib import Path

from sklearn.ensemble import RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import GridSearchCV
from sklearn.preprocessing import StandardScaler

from moveit_pchekov.bench.cases import setting
from moveit_pchekov.bench.results import markdown_table
from moveit_pchekov.bench.scenes import SCENES
from moveit_pchekov.bench.suite import Table
from moveit_pchekov.cli.progress import progress_bar
from moveit_pchekov.risk.learning.examples import Sampling
from moveit_pchekov.risk.learning.lesson import Lesson, Score
from moveit_pchekov.risk.learning.network import DEFAULT_WIDTHS, PAPER_WIDTHS
from moveit_pchekov.risk.learning.training import Schedule, Trainer

TUNING = 1000
"""The examples on which each regressor's parameters are chosen. That time is not counted."""
MOST_FOR_KERNELS = 20_000
"""Their matrices grow with the square of the examples."""
ALPHAS = {"alpha": [0.01, 0.1, 1.0]}


def best(regressor, grid, x, y):
    search = GridSearchCV(regressor, grid, scoring="neg_mean_squared_error", cv=3, refit=False)
    return regressor.set_params(**search.fit(x[:TUNING], y[:TUNING]).best_params_)


def gaussian_process(x, y):
    kernel = ConstantKernel(0.1) * Matern(10.0, nu=1.5) + WhiteKernel(0.01)
    warnings.simplefilter("ignore", ConvergenceWarning)
    tuned = GaussianProcessRegressor(kernel).fit(x[:TUNING], y[:TUNING]).kernel_
    return GaussianProcessRegressor(tuned, optimizer=None)


def forest(x, y):
    return RandomForestRegressor(60, min_samples_leaf=3, max_features=0.33, random_state=0)


REGRESSORS = {
    "kernel ridge, RBF": partial(
        best, KernelRidge(kernel="rbf"), ALPHAS | {"gamma": [0.005, 0.015, 0.05]}
    ),
    "kernel ridge, polynomial": partial(
        best, KernelRidge(kernel="poly"), {"alpha": [0.1, 1.0, 10.0], "degree": [3, 4, 6]}
    ),
    "kernel ridge, Matérn": partial(
        best, KernelRidge(), ALPHAS | {"kernel": [Matern(scale, nu=1.5) for scale in (5, 15)]}
    ),
    "Gaussian process": gaussian_process,
    "random forest": forest,
}


def row(name, examples, score, seconds):
    figures = {"MSE": score.mse, "R²": score.r2, "Training, CPU s": seconds}
    return {"Regressor": name, "Examples": examples} | figures


def regressor_row(name, inputs, risks, held, count):
    scaled = StandardScaler().fit(inputs[held:]).transform(inputs)
    x, y = scaled[held : held + count], risks[held : held + count]
    regressor, begin = REGRESSORS[name](x, y), time.process_time()
    regressor.fit(x, y)
    seconds = time.process_time() - begin
    return row(
        name, len(y), Score.of(regressor.predict(scaled[:held]).clip(0, 1), risks[:held]), seconds
    )


def network_row(schedule, inputs, risks, held, count):
    begin = time.process_time()
    trainer = Trainer(inputs[held : held + count], risks[held : held + count], schedule)
    while trainer.epoch < schedule.epochs:
        trainer.train_epoch()
    seconds = time.process_time() - begin
    score = Score.of(trainer.network("", "").predict(inputs[:held]), risks[:held])
    name = "the paper's network" if schedule.widths == PAPER_WIDTHS else "network"
    return row(f"{name}, {schedule.epochs} epochs", count, score, seconds)


def compare(data, arguments):
    _, risks, held = data
    schedules = [Schedule(DEFAULT_WIDTHS, 20), Schedule(PAPER_WIDTHS, arguments.paper_epochs)]
    for count in (min(count, len(risks) - held) for count in arguments.counts):
        for name in REGRESSORS if count <= MOST_FOR_KERNELS else ["random forest"]:
            yield regressor_row(name, *data, count)
        yield from (network_row(chosen, *data, count) for chosen in schedules if chosen.epochs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scene", choices=SCENES, default="container")
    parser.add_argument("--samples", type=int, default=1000, help="for each label")
    parser.add_argument(
        "--counts", type=int, nargs="+", default=[8000, 58_000], help="of examples to train on"
    )
    parser.add_argument("--paper-epochs", type=int, default=0, help="of the paper's network")
    arguments = parser.parse_args()

    arguments.folder.mkdir(exist_ok=True)
    labels = arguments.folder / f"{arguments.scene}.labels"
    lesson = Lesson(setting(arguments.scene)[0], Sampling(samples=arguments.samples), labels)
    with progress_bar("Labelling") as progress:
        lesson.label(None, progress)
    risks, held = lesson.rows[:, -1], lesson.held_out
    inputs, rows = lesson.inputs(), []
    for label, columns in (("the paper's", lesson.rows.shape[1] - 1), ("all", inputs.shape[1])):
        data = inputs[:, :columns], risks, held
        rows += [{"Inputs": label} | found for found in compare(data, arguments)]
    note = f"The held-out labels have a variance of {risks[:held].var():.3g}."
    print(markdown_table(Table(f"Regressors: {arguments.scene}", rows, note)))


if __name__ == "__main__":
    main()
