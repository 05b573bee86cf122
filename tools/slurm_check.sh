#!/usr/bin/env bash
# Install and start a single-node SLURM, build a figure of `smoke` through the slurm profile, compare
# its numbers with a local run, and stop what was started. For Debian; needs root and uv.
set -euo pipefail
cd "$(dirname "$0")/.."

conf=/etc/slurm/slurm.conf
mark="# Written by faultyris's tools/slurm_check.sh, which removes it again."

if [ "$(id -u)" != 0 ]; then
    echo "slurm_check: must run as root" >&2
    exit 2
fi
# SLURM_CONF does not reach the jobs, so the config has to be at SLURM's own place.
if { [ -e "$conf" ] && ! grep -qxF "$mark" "$conf"; } || [ -n "${SLURM_CONF:-}" ] ||
    pgrep -x slurmctld >/dev/null || pgrep -x slurmd >/dev/null; then
    echo "slurm_check: this machine has a SLURM of its own, which is left alone" >&2
    exit 2
fi

state=$(mktemp -d)
chmod 755 "$state"
policy=/usr/sbin/policy-rc.d
own_policy=false
daemons=()

stop() {
    if [ "${#daemons[@]}" = 3 ]; then
        scancel --partition=main || true
        for _ in $(seq 50); do
            [ -z "$(squeue --noheader 2>/dev/null)" ] && break
            sleep 0.2
        done
    fi
    if [ "${#daemons[@]}" != 0 ]; then
        kill "${daemons[@]}" 2>/dev/null || true
        wait "${daemons[@]}" 2>/dev/null || true
    fi
    if $own_policy; then rm -f "$policy"; fi
    rm -rf "$conf" "$state"
}
trap stop EXIT
trap 'exit 130' INT TERM

if ! dpkg -s slurmctld slurmd slurm-client munge >/dev/null 2>&1; then
    if [ ! -e "$policy" ]; then # keeps the packages from starting services of their own
        own_policy=true
        printf '#!/bin/sh\nexit 101\n' >"$policy"
        chmod +x "$policy"
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurm-client munge >/dev/null
fi

(umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do
    [ -S "$state/munge.socket" ] && break
    sleep 0.1
done

host=$(hostname -s)
mkdir -p "$(dirname "$conf")" "$state/controller" "$state/node"
cat >"$conf" <<CONF
$mark
ClusterName=faultyris
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=3600
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
slurmctld -D >"$state/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$state/slurmd.log" 2>&1 &
daemons+=($!)

ready() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
for _ in $(seq 60); do
    ready && break
    sleep 0.5
done
if ! ready; then
    tail -n 20 "$state"/*.log >&2
    echo "slurm_check: the node did not come up" >&2
    exit 1
fi

uv run --extra slurm pytest -m slurm tests/cluster "$@"
