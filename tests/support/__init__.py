"""What the tests and the benchmarks share. Nothing here sends beyond loopback or a namespace."""
