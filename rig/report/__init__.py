"""The test report: one HTML file for a run or a series."""
