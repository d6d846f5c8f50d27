"""MATLAB scripts that call `dynare`. Only `entry` is imported by a run of a model file."""
