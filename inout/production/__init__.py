"""Production models: equilibrium, dynamic, their variants, several species and fleets.

``__init__.pyi`` lists the public names. Each is imported when it is first used, so that
`inout.production.models.curves` needs only NumPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
