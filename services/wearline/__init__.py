"""Condition monitoring and residual life for transformers and motors.

Each analysis is one function, with the name and the options of its command. `connect` reads and writes a server.

    >>> import wearline
    >>> wearline.gas(wearline.example("gas_samples.csv")).to_frame()["fault"].iloc[-1]
    'D2'

Only the names in `wearline.__all__` are kept from one version to the next. The modules below this one are internal.
"""

import lazy_loader

# __init__.pyi lists the public names. Each is loaded when it is first used, so that importing is instant.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("wearline")
    return _load(name)
