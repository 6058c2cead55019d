"""Exact, fast Most Permissive simulation of Boolean networks.

The names in ``__all__`` and the module ``colomoto_mpsim.compat`` are public. The other modules
are internal.
"""

import lazy_loader as _lazy_loader

from colomoto_mpsim.common.progress import in_notebook as _in_notebook

# Each name of __init__.pyi is imported when it is first used. So a command or a worker process
# loads only the analysis that it runs.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

if _in_notebook():
    from colomoto_mpsim.facade.notebook import install_menu as _install_menu

    _install_menu()
