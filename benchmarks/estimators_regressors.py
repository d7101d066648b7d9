"""The learned estimator's network against scikit-learn's regressors, in a scene of the benchmark.

    python benchmarks/estimators_regressors.py FOLDER

The folder keeps the labels, and gets the default network as SCENE.npz. All regressors get the
same inputs and are scored on the same held-out examples. Needs the extras bench and learn.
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

TUNING = 1200
"""The examples on which each regressor's parameters are chosen. That time is not counted."""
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scene", choices=SCENES, default="pole")
    parser.add_argument("--examples", type=int, default=Sampling.examples)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--few", type=int, default=8000, help="examples for the kernel methods")
    parser.add_argument("--epochs", type=int, default=60)
    parser.add_argument("--paper-epochs", type=int, default=4, help="of the paper's network")
    arguments = parser.parse_args()

    arguments.folder.mkdir(exist_ok=True)
    sampling = Sampling(arguments.examples, arguments.samples)
    lesson = Lesson(
        setting(arguments.scene)[0], sampling, arguments.folder / f"{arguments.scene}.labels"
    )
    with progress_bar("Labelling") as progress:
        lesson.label(None, progress)
    inputs, risks, held = lesson.inputs(), lesson.rows[:, -1], lesson.held_out
    every = len(risks) - held

    def network_row(name, widths, epochs, count):
        begin = time.process_time()
        with progress_bar(name) as progress:
            network = fit_network(lesson, inputs, Schedule(widths, epochs), count, progress)
        seconds = time.process_time() - begin
        if widths == DEFAULT_WIDTHS and count == every:
            network.save(arguments.folder / f"{arguments.scene}.npz")
        score = Score.of(network.predict(inputs[:held]), risks[:held])
        return row(f"{name}, {epochs} epochs", count, score, seconds)

    few = min(arguments.few, every)
    rows = [regressor_row(name, inputs, risks, held, few) for name in REGRESSORS]
    rows.append(network_row("network", DEFAULT_WIDTHS, arguments.epochs, few))
    rows.append(regressor_row("random forest", inputs, risks, held, every))
    rows.append(network_row("network", DEFAULT_WIDTHS, arguments.epochs, every))
    rows.append(network_row("the paper's network", PAPER_WIDTHS, arguments.paper_epochs, every))
    note = f"The held-out labels have a variance of {risks[:held].var():.3g}."
    print(markdown_table(Table(f"Regressors: {arguments.scene}", rows, note)))


def fit_network(lesson, inputs, schedule, count, progress):
    held = lesson.held_out
    trainer = Trainer(inputs[held : held + count], lesson.rows[held : held + count, -1], schedule)
    while trainer.epoch < schedule.epochs:
        trainer.train_epoch()
        progress(trainer.epoch, schedule.epochs)
    return trainer.network(*lesson.fingerprints)


if __name__ == "__main__":
    main()
