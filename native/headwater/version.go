package main

// version is the release's. python/src/headwater/__init__.py repeats it, and a test compares them.
const version = "0.1.0"
