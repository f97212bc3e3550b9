"""Run each as `python -m benchmarks.NAME`. They send on loopback, or in namespaces of their own."""
