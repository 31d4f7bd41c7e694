from .life import equivalent, life_model, miner
from .materials import load_material
from .spectrum import Spectrum, read_loading

__all__ = ["Spectrum", "equivalent", "life_model", "load_material", "miner", "read_loading"]
