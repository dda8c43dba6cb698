from graphlib import TopologicalSorter

import grimp


def test_no_module_of_the_engine_imports_itself_through_others():
    """Imports inside functions, and those only for a type checker, count too."""
    graph = grimp.build_graph("spanlife", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}

    order = list(TopologicalSorter(imports).static_order())

    assert order.index("spanlife.core.errors") < order.index("spanlife.library")
