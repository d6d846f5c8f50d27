"""MATLAB's figures: a tree of objects with properties, and its drawing with Matplotlib."""
