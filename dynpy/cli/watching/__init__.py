"""The parts of `dynpy watch`: noticing saves, running again, and serving the page."""
