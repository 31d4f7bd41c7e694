"""The channel between a running test and the consoles that watch it. See docs/console.md."""
