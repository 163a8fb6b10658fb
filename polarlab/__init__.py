"""Design, prove and simulate polar codes for automorphism ensemble decoding."""

import pkgutil

import lazy_loader

__version__ = "0.3.0"

# In a checkout this folder hides the installed package, which holds the kernels, data and window.
__path__ = pkgutil.extend_path(__path__, __name__)

# __init__.pyi lists the public names. Each loads on first use, with only the libraries it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
