"""The commands that run for days do without what their libraries load and they never use."""

import importlib.util
import sys
from types import ModuleType

# hashlib falls back on these. Python 3.12 joined the two for SHA-2, and some builds have none.
_OWN_HASHES = ("_md5", "_sha1", "_sha3", "_sha2" if sys.version_info >= (3, 12) else "_sha256")


def prepare(command: str) -> None:
    """Call it before the command's module is imported, and only in a process of its own."""
    if command in ("log", "serve"):
        # sqlite-utils has it for its own command line.
        _load_on_first_use("dateutil", "parser")
        # They only add help texts to numpy's functions, for 0.8 MB.
        for name in ("numpy._core._add_newdocs", "numpy._core._add_newdocs_scalars"):
            sys.modules.setdefault(name, ModuleType(name))
    if command == "log":
        # shutil offers them for archives.
        _leave_out("_bz2", "_lzma")
        # Faster twins of Python code that is loaded anyway. A log pickles nothing.
        _leave_out("_pickle", "_uuid")
        # OpenSSL takes 3.6 MB. The service keeps it, since it hashes whole exports before a prune.
        if all(map(importlib.util.find_spec, _OWN_HASHES)):
            _leave_out("_hashlib")


def _leave_out(*names: str) -> None:
    """As in a Python that was built without them, for which the standard library is ready."""
    for name in names:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def _load_on_first_use(package: str, name: str) -> None:
    whole = f"{package}.{name}"
    if whole in sys.modules or not importlib.util.find_spec(package):
        return
    if (spec := importlib.util.find_spec(whole)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[whole] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], name, module)
