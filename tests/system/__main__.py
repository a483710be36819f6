"""`make system-test`. Its arguments go to pytest."""

import sys

import pytest

from tests.system.host import install_tools

install_tools()
# Each group of tests has a guest of its own, which takes one core.
sys.exit(
    pytest.main(["tests/system", "-v", "-n2", "--dist=loadgroup", "--durations=0", *sys.argv[1:]])
)
