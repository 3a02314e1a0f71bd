"""What `qkdverify reproduce` computes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from qkdverify.progress import Progress, silent

from . import failure_sweeps, key_rates, tightness
from .comparison import Comparison
from .dataset import Dataset
from .model_numbers import paper_numbers
from .reliability import MonteCarlo, monte_carlo


@dataclass(frozen=True)
class Reproduction:
    """The data of each table and figure, by name, and the paper's numbers beside ours."""

    datasets: Mapping[str, Dataset]
    comparisons: tuple[Comparison, ...]
    monte_carlo: MonteCarlo

    def __repr__(self) -> str:
        agreeing = sum(row.agrees for row in self.comparisons)
        return f"Reproduction({agreeing} of {len(self.comparisons)} comparisons agree)"

    def _repr_latex_(self) -> str:
        return rf"$\text{{{self!r}}}$"


def reproduce(*, progress: Progress = silent) -> Reproduction:
    """Remake Tables I and III and all five figures, and find the true failure probabilities."""
    makers: dict[str, Callable[[], Dataset]] = {
        "table1": tightness.table1,
        "table3": key_rates.table3,
        "figure1": tightness.figure1,
        "figure2": tightness.figure2,
        "figure3": tightness.figure3,
        "figure4": key_rates.figure4,
        "figure5": key_rates.figure5,
        "interval-failures": failure_sweeps.interval_sweeps,
        "sampling-failures": failure_sweeps.sampling_sweeps,
    }
    steps = len(makers) + 2
    datasets = {}
    for done, (name, make) in enumerate(makers.items()):
        progress(done, steps, name)
        datasets[name] = make()
    progress(steps - 2, steps, "the paper's numbers")
    comparisons = (*tightness.interval_numbers(), *paper_numbers())
    progress(steps - 1, steps, "Monte Carlo")
    return Reproduction(datasets, comparisons, monte_carlo())
