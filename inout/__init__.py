"""The In/Out model: do the fish caught in one area belong to a local stock or to a wider one?

``__init__.pyi`` lists the public names. Each is imported when it is first used, so that the
command line starts without the numerical libraries.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
