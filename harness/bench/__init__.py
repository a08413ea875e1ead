"""The benchmark: `script/bench`. docs/performance.md gives the method."""
