#!/bin/sh
# systemd runs this last of all, once the card is read-only. Only then is the LED's signal true.
[ "$1" = poweroff ] || [ "$1" = halt ] || exit 0
export PIPEBENCH_DATA=/var/lib/pipebench
exec timeout 40 setpriv --reuid=pipebench --regid=pipebench --init-groups --no-new-privs \
    /opt/pipebench/current/bin/python -I -m firmware.service.last_signal
