"""The bundle for the Pi itself, on Debian's arm64 Pythons under qemu-user."""

import json
import sys
import zipfile

import pytest
from fluids import friction_factor

from tests.conftest import ROOT
from tests.system.debian import arm64_python
from tests.systemd.tools import run

pytestmark = pytest.mark.xdist_group("two")


@pytest.mark.parametrize(("suite", "version"), [("bookworm", "3.11"), ("trixie", "3.13")])
def test_the_demo_and_its_export(bundle, tmp_path, suite, version):
    root = arm64_python(suite)
    run("tar", "--extract", "--strip-components=1", "--file", bundle("aarch64"), cwd=tmp_path)
    asked = f'source targets.sh; target_options {version} aarch64; echo "${{target[@]}}"'
    target = run("bash", "-c", asked, cwd=ROOT / "systemd").split()
    run(
        *(sys.executable, "-m", "pip", "install", "--isolated", "--no-index", "--no-compile"),
        *(*target, "--find-links=wheels"),
        *("--target=site", "pipebench"),
        cwd=tmp_path,
    )

    def python(*arguments):
        emulated = ("qemu-aarch64-static", "-cpu", "cortex-a53", "-L", root)
        plain = {"PYTHONPATH": "site", "HOME": str(tmp_path), "OPENBLAS_NUM_THREADS": "1"}
        program = root / f"usr/bin/python{version}"
        return run(*emulated, program, *arguments, cwd=tmp_path, env=plain | {"LANG": "C.UTF-8"})

    # The drivers' compiled parts, which the simulator does not load.
    assert python("-c", "import gpiod, platform; print(platform.machine())") == "aarch64\n"
    python("-m", "firmware", "demo", "--data=data")
    (tmp_path / "stick").mkdir()
    python("-m", "firmware", "stick", "stick", "--data=data")

    (folder,) = tmp_path.glob("stick/*/pipe-friction-*")
    run("sha256sum", "--check", "SHA256SUMS.txt", cwd=folder)
    assert "<svg" in (folder / "report.html").read_text()
    assert zipfile.ZipFile(folder / "workbook.xlsx").testzip() is None
    points = json.loads(python("-m", "firmware", "show", "last", "--json", "--data=data"))["points"]
    assert len(points) == 10
    for values in (point["values"] for point in points):
        colebrook = friction_factor(values["reynolds"], 1 / values["bore_over_roughness"])
        assert values["friction_factor_theory"] == pytest.approx(colebrook, rel=1e-9)
        assert values["friction_factor"] == pytest.approx(colebrook, rel=0.05)
