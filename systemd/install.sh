#!/usr/bin/env bash
# Makes a Raspberry Pi a pipebench appliance, from a bundle (offline) or from a checkout.
set -euo pipefail
umask 022

usage() {
    cat <<'END'
Usage: sudo systemd/install.sh [OPTION]...
Installs or upgrades pipebench. Runs, calibrations and the rig file are always kept.

  --rig NAME|FILE  the rig to start with (kit, mini, lab, hm112), if there is no rig file yet
  --no-screen      leave the login prompt on tty1; upgrades remember this
  --screen         show pipebench on tty1 (the default)
  --uninstall      remove everything but the data folder and its user
  --root DIR       work on the system under DIR and start nothing; for tests
END
}

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
origin=$(dirname "$here")
python=${PYTHON:-/usr/bin/python3}
root='' rig='' screen='' action=install_all

UNITS=(pipebench.service pipebench-screen.service pipebench-stick@.service
    pipebench-backup.service pipebench-backup.timer pipebench-off.path pipebench-off.service)
RULE=90-pipebench-stick.rules
LAST_SIGNAL=/usr/lib/systemd/system-shutdown/pipebench
FONT=/usr/share/consolefonts/Uni2-Terminus16.psf.gz
BEGIN='# pipebench begin: its installer rewrites these lines'
END='# pipebench end'

say() { printf '%s\n' "$@"; }
fail() { say "$@" >&2; exit 1; }
refuse() { say "$@" >&2; exit 2; }
is_live() { [[ -z $root && -d /run/systemd/system ]]; }

read_options() {
    while (($#)); do
        case $1 in
            --rig | --root)
                [[ -n ${2:-} ]] || refuse "$1 needs a value. See --help."
                if [[ $1 == --rig ]]; then rig=$2; else root=$2; fi
                shift ;;
            --screen) screen=yes ;;
            --no-screen) screen=no ;;
            --uninstall) action=uninstall_all ;;
            -h | --help) usage; exit ;;
            *) refuse "There is no option $1. See --help." ;;
        esac
        shift
    done
    if [[ -n $root ]]; then
        [[ -d $root ]] || refuse "--root $root is not a folder."
        root=$(realpath "$root")
        root=${root%/}
    fi
    if [[ -f $rig ]]; then rig=$(realpath "$rig"); fi
    program=$root/opt/pipebench
    data=$root/var/lib/pipebench
    config=$root/boot/firmware/config.txt
}

# Writes stdin to a file such that a power cut leaves the old file or the new one. $2 is its mode.
put() {
    mkdir -p "$(dirname "$1")"
    if ! cat >"$1.new"; then
        rm -f "$1.new"
        fail "$1 could not be written, and is as it was. Check the free space."
    fi
    # The boot partition is FAT, which has no modes.
    chmod "${2:-644}" "$1.new" 2>/dev/null || [[ $1 == "$config"* ]] ||
        fail "The permissions of $1 could not be set, and it is as it was."
    if cmp -s "$1.new" "$1"; then
        rm "$1.new"
    else
        sync "$1.new"
        mv -f "$1.new" "$1"
        sync "$(dirname "$1")"
    fi
}

check_system() {
    [[ -f $config ]] || fail "There is no $config, so this is not Raspberry Pi OS Bookworm or Trixie." \
        "On any other computer, use \`make run\`."
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "pipebench needs Python 3.11 or later, as in Raspberry Pi OS Bookworm and Trixie."
    check_boot_lines
    [[ -d $origin/wheels ]] || return 0
    (cd "$origin" && sha256sum --check --quiet SHA256SUMS) ||
        fail "The bundle is damaged. Nothing was changed. Copy and unpack it again."
    # A 32-bit system may run on a 64-bit kernel, so uname cannot tell.
    local target
    target=$("$python" -c 'import sysconfig as s; print(s.get_config_var("SOABI"))')
    grep -qxF "$target" "$origin/targets" ||
        fail "This bundle is for $(paste -sd ' ' "$origin/targets"), but this system is $target." \
            "Use the 64-bit Raspberry Pi OS Bookworm or Trixie."
}

check_boot_lines() {
    [[ $(grep -cF "$BEGIN" "$config") == "$(grep -cF "$END" "$config")" ]] ||
        fail "In $config, '$BEGIN' and '$END' are not a pair." "Remove pipebench's lines there, and try again."
}

# The new program is built beside the one in use, which a failure therefore leaves working.
build_environment() {
    slot=a
    if [[ $(readlink "$program/current") == a ]]; then slot=b; fi
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"; [[ $(readlink "$program/current") == "$slot" ]] || rm -rf "${program:?}/$slot"' EXIT
    rm -rf "${program:?}/$slot"
    say "Installing the program. On a Pi this may take several minutes."
    install_packages "$program/$slot" || fail "The packages could not be installed. Nothing was changed." \
        "Check the free space. Without a bundle, also check the network and the date."
    # The service cannot write here, so it would compile at every start. pip would use one core.
    "$program/$slot/bin/python" -I -m compileall -qq -j 0 -x '/site-packages/(pip|.*/tests)/' \
        "$program/$slot/lib" || true
    "$program/$slot/bin/pipebench" demo --data "$scratch/data" >/dev/null 2>"$scratch/trial" ||
        fail "$(cat "$scratch/trial")" "The new program failed its trial run. Nothing was changed."
    if [[ -n $rig && ! -e $data/rig.toml ]]; then
        "$program/$slot/bin/pipebench" rig --rig "$rig" --copy "$scratch/rig.toml" >/dev/null ||
            refuse "The rig '$rig' cannot be used. Nothing was changed."
    fi
    sync --file-system "$program/$slot"
}

install_packages() {
    # lgpio comes from the system. --ignore-installed keeps apt's upgrades from changing the rest.
    local options=(--quiet --ignore-installed --no-cache-dir --disable-pip-version-check
        --no-compile --no-warn-conflicts --no-warn-script-location)
    if [[ -d $origin/wheels ]]; then
        # pip runs from its own wheel, since python3-venv may be missing.
        local pip=("$origin"/wheels/pip-*.whl)
        "$python" -m venv --system-site-packages --without-pip "$1" &&
            "$1/bin/python" -I "${pip[0]}/pip" install --isolated "${options[@]}" \
                --no-index --find-links "$origin/wheels" pipebench
    else
        # Building in the checkout would leave root's files there.
        "$here/copy-source.sh" "$scratch/source" &&
            "$python" -m venv --system-site-packages "$1" &&
            "$1/bin/python" -I -m pip install "${options[@]}" --prefer-binary \
                --constraint "$origin/constraints.txt" "$scratch/source"
    fi
}

make_user_and_data() {
    put "$root/etc/sysusers.d/pipebench.conf" <"$here/sysusers.conf"
    systemd-sysusers --root="$root/" pipebench.conf
    if [[ ${SUDO_USER:-root} != root ]]; then
        systemd-sysusers --root="$root/" --inline "m $SUDO_USER pipebench"
    fi
    if [[ -f $scratch/rig.toml ]]; then
        put "$data/rig.toml" <"$scratch/rig.toml"
    elif [[ -n $rig ]]; then
        say "Kept $data/rig.toml. To start again from '$rig', move that file away first."
    fi
    put "$root/etc/tmpfiles.d/pipebench.conf" <"$here/tmpfiles.conf"
    systemd-tmpfiles --root="$root/" --create pipebench.conf
}

without_boot_lines() { sed "/^$BEGIN/,/^$END/d" "$config"; }

enable_buses() {
    local others lines=("$BEGIN" '[all]' 'dtparam=i2c_arm=on' 'dtparam=i2c_arm_baudrate=400000')
    others=$(without_boot_lines)
    # Someone may have put 1-Wire on another pin. A line under [pi4] or the like does not count.
    awk '/^\[/ { some = !/^\[all\]/ } !some && /^dtoverlay=w1-gpio/ { found = 1 } END { exit !found }' \
        <<<"$others" || lines+=('dtoverlay=w1-gpio')
    [[ -e $config.before-pipebench ]] || put "$config.before-pipebench" <<<"$others"
    say "$others" "${lines[@]}" "$END" | put "$config"
    say i2c-dev | put "$root/etc/modules-load.d/pipebench.conf"
}

is_masked() { [[ $(systemctl --root="$root/" is-enabled "$1" 2>/dev/null) == masked* ]]; }

# Whoever masked a unit meant it, so the mask stays.
set_unit() {
    if is_masked "$2"; then
        say "Warning: $2 is masked, and stays so. To use it, unmask it and install again." >&2
    else
        systemctl --root="$root/" --quiet "$1" "$2"
    fi
}

install_units() {
    local unit units=$root/etc/systemd/system
    for unit in "${UNITS[@]}"; do
        [[ $(readlink "$units/$unit") == /dev/null ]] || put "$units/$unit" <"$here/$unit"
    done
    put "$root/etc/udev/rules.d/$RULE" <"$here/$RULE"
    put "$root$LAST_SIGNAL" 755 <"$here/safe-to-unplug.sh"
    case $screen in
        yes) rm -f "$program/no-screen" ;;
        no) touch "$program/no-screen" ;;
    esac
    for unit in pipebench.service pipebench-backup.timer pipebench-off.path; do
        set_unit enable "$unit"
    done
    if [[ -e $program/no-screen ]]; then
        set_unit disable pipebench-screen.service
    else
        set_unit enable pipebench-screen.service
    fi
}

switch_program() {
    ln -sfn "$slot" "$program/current.new"
    mv -fT "$program/current.new" "$program/current"
    mkdir -p "$root/usr/local/bin"
    ln -sfn ../../../opt/pipebench/current/bin/pipebench "$root/usr/local/bin/pipebench"
    sync --file-system "$program" "$root/etc"
    if is_live; then
        systemctl daemon-reload
        udevadm control --reload
        systemctl start pipebench-off.path || true
        # The screen is never started from here: that would end a login on tty1, perhaps this one.
        systemctl try-restart pipebench-screen.service 'pipebench-stick@*.service' || true
        is_masked pipebench.service || systemctl try-restart pipebench.service ||
            say "The service did not start again. See \`journalctl -u pipebench\`." >&2
    fi
    if [[ $slot == a ]]; then rm -rf "${program:?}/b"; else rm -rf "${program:?}/a"; fi
}

warn_of_missing_packages() {
    # Importing lgpio would leave a pipe in the working directory.
    "$program/current/bin/python" -I -c 'import importlib.util as u; exit(not u.find_spec("lgpio"))' ||
        say "Warning: the button and the LED need the package python3-lgpio." >&2
    [[ -e $program/no-screen || -f $root$FONT ]] ||
        say "Warning: the screen's font needs the package console-setup-linux." >&2
}

install_all() {
    check_system
    build_environment
    make_user_and_data
    enable_buses
    install_units
    switch_program
    warn_of_missing_packages
    say "Installed $("$program/current/bin/pipebench" --version). The data is in $data." \
        "Restart the Pi (sudo reboot). The screen then leads on; without one, run \`pipebench doctor\`."
}

uninstall_all() {
    local unit
    if [[ -f $config ]]; then check_boot_lines; fi
    if is_live; then systemctl stop 'pipebench*'.{path,timer,service}; fi
    for unit in "${UNITS[@]}"; do
        rm -f "$root/etc/systemd/system/$unit" "$root"/etc/systemd/system/*.wants/"$unit"
    done
    rm -f "$root/etc/udev/rules.d/$RULE" "$root/usr/local/bin/pipebench" "$root$LAST_SIGNAL" \
        "$root"/etc/{sysusers.d,tmpfiles.d,modules-load.d}/pipebench.conf
    rm -rf "$program"
    if [[ -f $config ]]; then
        local others
        others=$(without_boot_lines)
        put "$config" <<<"$others"
        rm -f "$config.before-pipebench"
    fi
    if is_live; then
        systemctl daemon-reload
        udevadm control --reload
    fi
    say "Removed pipebench. The data is still in $data. Restart the Pi to get the login on tty1 back."
}

read_options "$@"
((EUID == 0)) || fail "The installer needs root. Run it with sudo."
# Two installers would build in the same place.
exec 9<"$root/etc"
flock --nonblock 9 || fail "Another installer is running. Wait for it to end."
"$action"
