"""Speed and memory beside the peers and bare NumPy. Run `python -m benchmarks`."""
