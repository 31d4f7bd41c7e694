from .profile import load_profile

__all__ = ["load_profile"]
