from .wire import serve

__all__ = ["serve"]
