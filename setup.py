"""setup.cfg holds the rest. It cannot both find packages and add the examples, which lie outside the package."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["dynpy*"]), "dynpy.examples"],
    package_dir={"dynpy": "dynpy", "dynpy.examples": "examples"},
)
