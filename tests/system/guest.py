"""A booted card under QEMU, with no network device: its shell, keyboard, display, USB and plug."""

import base64
import json
import shlex
import socket
import subprocess
import time

from tests.system import debian

# Time in the guest is counted in its instructions, one a nanosecond, and leaps while it is idle.
# So neither a busy PC nor a long timer changes what a test sees.
_OWN_TIME = ("-accel", "tcg", "-icount", "shift=0,sleep=off", "-rtc", "clock=vm")
# On this PC's clock, and only so that a dead guest ends the test.
_PATIENCE = 1800
_KERNEL_LINE = (
    "root=/dev/vda ro console=ttyS0 console=tty1 fsck.repair=yes video=800x480 "
    "nohz=off mitigations=off"
)


class _Channel:
    """QEMU's monitor and its guest agent both take a line of JSON, and answer with one."""

    def __init__(self, path):
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(_PATIENCE)
        self._socket.connect(str(path))
        self._lines = self._socket.makefile("rb")

    def ask(self, command, **arguments):
        arguments = {name.replace("_", "-"): value for name, value in arguments.items()}
        line = json.dumps({"execute": command, "arguments": arguments})
        self._socket.sendall(line.encode() + b"\n")
        for answer in map(json.loads, self._lines):
            assert "error" not in answer, f"{command}: {answer['error']}"
            if "return" in answer:
                return answer["return"]
        raise ConnectionError("The guest is off.")

    def close(self):
        self._lines.close()
        self._socket.close()


class Guest:
    """`folder` gets the sockets, and `output` what a person may want to look at afterwards."""

    def __init__(self, card, folder, output):
        self._card, self._folder, self.output = card, folder, output
        self.serial_log = output / "serial.log"
        self._qemu = self.stick = None

    def switch_on(self):
        boot, monitor, agent = debian.system() / "boot", self._folder / "qmp", self._folder / "qga"
        for stale in (monitor, agent):
            stale.unlink(missing_ok=True)
        self._qemu = subprocess.Popen(
            [
                *("qemu-system-x86_64", *_OWN_TIME, "-cpu", "Nehalem", "-m", "1024"),
                *("-nodefaults", "-nic", "none", "-display", "none", "-vga", "std"),
                *("-kernel", max(boot.glob("vmlinuz-*")), "-initrd", max(boot.glob("initrd*"))),
                *("-append", _KERNEL_LINE, "-device", "qemu-xhci"),
                *("-drive", f"file={self._card},format=raw,if=virtio,cache=unsafe"),
                *("-chardev", f"file,id=serial,path={self.serial_log},append=on"),
                *("-serial", "chardev:serial", "-device", "virtio-serial"),
                *("-chardev", f"socket,id=agent,path={agent},server=on,wait=off"),
                *("-device", "virtserialport,chardev=agent,name=org.qemu.guest_agent.0"),
                *("-qmp", f"unix:{monitor},server=on,wait=off"),
            ],
            stdin=subprocess.DEVNULL,
        )
        while not (monitor.exists() and agent.exists()):
            assert self.is_on, "QEMU did not start"
            time.sleep(0.2)
        self._monitor, self._agent = _Channel(monitor), _Channel(agent)
        self._monitor.ask("qmp_capabilities")
        self._agent.ask("guest-ping")

    @property
    def is_on(self):
        return self._qemu is not None and self._qemu.poll() is None

    def freeze(self, is_frozen):
        """Even an idle guest takes a whole core."""
        self._monitor.ask("stop" if is_frozen else "cont")

    def cut_the_power(self):
        """What the guest has not yet handed to its disk is lost."""
        if self._qemu:
            self._qemu.kill()
            self.wait_until_off()

    def wait_until_off(self):
        self._qemu.wait(_PATIENCE)
        self.stick = None
        self._monitor.close()
        self._agent.close()

    def start(self, script, seconds=120, given=b""):
        """Runs it as root, for at most so many of the guest's seconds."""
        return self._agent.ask(
            "guest-exec",
            path="/usr/bin/timeout",
            arg=[str(seconds), "bash", "-ec", f"exec 2>&1; cd /; {script}"],
            env=["PATH=/usr/local/bin:/usr/sbin:/usr/bin", "LANG=C.UTF-8"],
            input_data=base64.b64encode(given).decode(),
            capture_output=True,
        )["pid"]

    def run(self, script, seconds=120, given=b"", exit_code=0):
        """All that it printed."""
        pid = self.start(script, seconds, given)
        while not (state := self._agent.ask("guest-exec-status", pid=pid))["exited"]:
            time.sleep(0.2)
        printed = base64.b64decode(state.get("out-data", "")).decode(errors="replace")
        assert exit_code in (None, state.get("exitcode")), f"{script}\n{printed}"
        return printed

    def wait_until(self, condition, seconds=120):
        self.run(f"until {condition}; do sleep 0.5; done", seconds)

    def write(self, path, text):
        self.run(f"cat >{shlex.quote(path)}", given=text.encode())

    def press(self, *keys):
        for key in keys:
            self.strike(key)
            self.run("sleep 0.5")

    def strike(self, key):
        """By QEMU's name for it, such as "ret"."""
        self._monitor.ask("send-key", keys=[{"type": "qcode", "data": key}])

    def console(self):
        """The characters on tty1."""
        return self.run("iconv -f UTF-32LE /dev/vcsu1 | sed 's/.\\{100\\}/&\\n/g'")

    def photograph(self, name):
        self._monitor.ask("screendump", filename=str(self.output / f"{name}.png"), format="png")

    def plug_in(self, image):
        file = {"driver": "file", "filename": str(image)}
        self._monitor.ask("blockdev-add", driver="raw", node_name=image.stem, file=file)
        self._monitor.ask(
            "device_add", driver="usb-storage", id="stick", drive=image.stem, removable=True
        )
        self.stick = image.stem

    def pull_out(self):
        self._monitor.ask("device_del", id="stick")
        self.wait_until("! ls /dev/sd? >/dev/null 2>&1")
        self._monitor.ask("blockdev-del", node_name=self.stick)
        self.stick = None
