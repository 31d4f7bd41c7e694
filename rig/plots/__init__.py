"""Matplotlib figures, for files and reports. Each function draws into a figure that it is given."""
