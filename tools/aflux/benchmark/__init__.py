"""What `make bench` does: the measures of docs/performance.md on this machine."""
