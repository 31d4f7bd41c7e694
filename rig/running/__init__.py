"""Running a test: the runner, what it sends, what it watches and what it records."""
