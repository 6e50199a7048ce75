"""Whole-process time and peak memory on generated inputs. docs/performance.md has the method and figures."""
