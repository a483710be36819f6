"""`make system-test`. Its arguments go to pytest."""

import sys

import pytest

from tests.system.host import install_tools

install_tools()
# A guest takes one core. The tests are in two groups of about the same length.
sys.exit(
    pytest.main(["tests/system", "-v", "-n2", "--dist=loadgroup", "--durations=0", *sys.argv[1:]])
)
