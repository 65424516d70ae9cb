"""The paper's figures."""

from simulation.paper.catalogue import FIGURES, figure_numbers
from simulation.paper.study import Figure, Study

__all__ = ["FIGURES", "Figure", "Study", "figure_numbers"]
