from .life import equivalent, life_model, miner
from .life.equivalence import equivalent_load
from .life.method_table import compare_methods
from .materials.material import load_material
from .spectra.spectrum import Spectrum, read_loading

__all__ = [
    "Spectrum",
    "compare_methods",
    "equivalent",
    "equivalent_load",
    "life_model",
    "load_material",
    "miner",
    "read_loading",
]
