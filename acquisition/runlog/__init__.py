"""The run file: an HDF5 file, fed through crash-proof journals while its test runs."""
