"""Speed of qkdverify against plain baselines. Run `python -m benchmarks`."""
