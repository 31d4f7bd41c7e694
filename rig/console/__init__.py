"""The operator's window. It only watches and asks: no test depends on it."""
