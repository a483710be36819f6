"""The guest as a bench: its wires, its water, and what pipebench says of them."""

import json
import re

from tests.system.guest import Guest

DATA = "/var/lib/pipebench"
KNOBS = "/sys/module/pi_board/parameters"
# The rig `lab`, converter by converter. `mini` has p1 and p2 on the first two, and its rail fourth.
INPUTS = ("dp", "p3", "p4", "p5", "p6", "p7", "p8", "rail", "pump")
# A transducer gives 0.5 V at no pressure, and its divider passes 33/55. The rail's passes half.
AT_REST = dict.fromkeys(INPUTS, 0.3) | {"rail": 2.5}


class Appliance(Guest):
    def turn(self, **knobs):
        self.run("; ".join(f"echo {value} >{KNOBS}/{name}" for name, value in knobs.items()))

    def apply(self, pulses=0, **volts):
        """At the converters' pins. What is not named is at rest."""
        microvolts = ",".join(str(round(1e6 * each)) for each in (AT_REST | volts).values())
        self.turn(microvolts=microvolts, pulses_a_second=pulses)

    def wire_up(self, pulses=0):
        self.apply(pulses)
        self.turn(millicelsius=21500, bridge="50,100", wired=1)

    def hold_the_button(self, seconds):
        self.run(f"echo 1 >{KNOBS}/button; sleep {seconds}; echo 0 >{KNOBS}/button")

    def light(self, seconds):
        """The LED, about ten times a second: "#" is on."""
        look = f"read on <{KNOBS}/led; echo -n $on; sleep 0.09"
        seen = self.run(f"for _ in $(seq {10 * seconds}); do {look}; done")
        return seen.replace("1", "#").replace("0", ".")

    def pipebench(self, arguments, **options):
        """As the person who installed it."""
        return self.run(f"runuser -u pi -- pipebench {arguments}", **options)

    def json(self, arguments, **options):
        return json.loads(self.pipebench(f"{arguments} --json 2>/dev/null", **options))

    def status_once(self, is_so, seconds=40):
        """The service's status, as soon as it is so."""
        deadline = self.uptime() + seconds
        while not is_so(status := self.json("status")):
            assert self.uptime() < deadline, status
            self.run("sleep 2")
        return status

    def shows(self, words, seconds=40):
        """The console, as soon as it has them."""
        deadline = self.uptime() + seconds
        while words not in (console := self.console()):
            assert self.uptime() < deadline, f"no {words!r} in\n{console}"
            self.run("sleep 0.5")
        return console

    def uptime(self):
        return float(self.run("cat /proc/uptime").split()[0])

    def unit(self, name, fact):
        return self.run(f"systemctl show --value --property={fact} {name}").strip()

    def wait_for_the_service(self):
        self.wait_until("systemctl is-active --quiet pipebench")

    def begin_anew(self, rig=None, pulses=0, wired=True):
        """With no runs and no screen, and with this text as the rig file, or else `lab`."""
        self.run(f"systemctl stop pipebench-screen pipebench; find {DATA} -mindepth 1 -delete")
        self.write(f"{DATA}/rig.toml", rig or self.built_in("lab"))
        self.wire_up(pulses)
        self.turn(wired=int(wired))
        self.run("systemctl start pipebench")

    def built_in(self, rig):
        return self.run(f"cat /opt/pipebench/current/lib/*/site-packages/firmware/rigs/{rig}.toml")

    def query(self, sql, database=f"{DATA}/pipebench.db"):
        """With the system's own SQLite, and none of pipebench's code."""
        program = (
            "import json, sqlite3\n"
            f"connection = sqlite3.connect('file:{database}?mode=ro', uri=True)\n"
            f"print(json.dumps(connection.execute({sql!r}).fetchall()))"
        )
        return json.loads(self.run("runuser -u pipebench -- python3 -IS", given=program.encode()))

    def new_troubles(self):
        """The journal's lines of a traceback or a kernel fault, since this was last asked."""
        journal = self.run("journalctl --no-pager --cursor-file=/var/tmp/journal-read")
        with (self.output / "journal.log").open("a") as kept:
            kept.write(journal)
        return re.findall(r".*(?:Traceback|Call Trace|Exception ignored).*", journal)
