"""No module imports itself through others, even where an import is only for type checking.

import-linter's `acyclic_siblings` contract compares whole folders, and so answers another question.
"""

import graphlib

import grimp


def test_no_modules_form_an_import_cycle():
    graph = grimp.build_graph("simulation", "rebound_tui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # a CycleError names the cycle
    assert order.index("simulation.models.base") < order.index("simulation.results.pair")
