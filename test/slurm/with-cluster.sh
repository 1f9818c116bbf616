#!/usr/bin/env bash
# Runs a command while a Slurm cluster of two one-core nodes is up on this machine, and leaves nothing running.
# The daemons need root, and get it through sudo; the command runs as the caller. Missing Debian packages are installed.
set -euo pipefail

if [ "$(id -u)" != 0 ]; then
  exec sudo env "PATH=$PATH" "HOME=$HOME" "CALLER=$(id -u):$(id -g)" bash "$0" "$@"
fi
PATH=$PATH:/usr/sbin:/sbin
unset "${!SLURM_@}" "${!SBATCH_@}"

readonly PATIENCE_SECONDS=120 POLICY=/usr/sbin/policy-rc.d
root=$(mktemp -d /tmp/blockfm-slurm.XXXXXX)
daemons=()
owns_policy=false

# Repeats a command until it succeeds, for so many seconds at most.
within() {
  local deadline=$((SECONDS + $1))
  shift
  until "$@"; do
    [ "$SECONDS" -lt "$deadline" ] || return 1
    sleep 0.2
  done
}

has_ended() { ! kill -0 "$1" 2>/dev/null; }
queue_is_empty() { [ -z "$(squeue --noheader 2>/dev/null)" ]; }
nodes_are_idle() { [ "$(sinfo --noheader --format='%D %t' 2>/dev/null)" = '2 idle' ]; }
is_settled() { has_ended "${daemons[1]}" || has_ended "${daemons[2]}" || has_ended "${daemons[3]}" || nodes_are_idle; }

stop_daemons() {
  local i
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null || true
    within 10 has_ended "${daemons[i]}" || kill -KILL "${daemons[i]}" 2>/dev/null || true
  done
  wait
  daemons=()
}

clean_up() {
  local status=$?
  set +e
  if [ ${#daemons[@]} -gt 0 ] && ! queue_is_empty; then
    scancel --partition=test
    within 30 queue_is_empty
  fi
  stop_daemons
  [ "$status" = 0 ] || tail -n 30 "$root"/*.log >&2
  if $owns_policy; then rm -f "$POLICY"; fi
  rm -rf "$root"
  exit "$status"
}
trap clean_up EXIT
trap 'exit 130' INT TERM HUP

install_packages() {
  local package missing=()
  for package in munge slurm-client slurmctld slurmd; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) = *'ok installed' ]] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  # Or Debian would start the packages' own services.
  if [ ! -e "$POLICY" ]; then
    owns_policy=true
    printf '#!/bin/sh\nexit 101\n' >"$POLICY"
    chmod 755 "$POLICY"
  fi
  local apt=(apt-get -qq -o Acquire::Retries=3 -o "DPkg::Lock::Timeout=$PATIENCE_SECONDS")
  "${apt[@]}" update || true
  DEBIAN_FRONTEND=noninteractive "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

write_configuration() {
  # Below the ports that the system hands to outgoing connections.
  local port=$((20000 + RANDOM % 10000)) host address binding='' cgroups=disabled
  host=$(uname -n)
  # Slurm listens either on the address of the host's name, or on all.
  address=$(getent ahosts "$host" | awk '$1 !~ /:/ { print $1; exit }') || true
  if [[ $address = 127.* ]]; then binding=CommunicationParameters=NoCtldInAddrAny,NoInAddrAny; else address=127.0.0.1; fi
  # The default plugin needs systemd. That of v1 does nothing while no other plugin uses it.
  if dpkg --compare-versions "$(dpkg-query -W -f '${Version}' slurmd)" lt 24.11; then cgroups=cgroup/v1; fi
  echo "CgroupPlugin=$cgroups" >"$root/cgroup.conf"
  cat >"$SLURM_CONF" <<END
ClusterName=blockfm
SlurmUser=root
SlurmctldHost=${host%%.*}($address)
SlurmctldPort=$port
$binding
AuthInfo=socket=$root/munge.socket
StateSaveLocation=$root/state
SlurmctldPidFile=$root/controller.pid
SlurmdSpoolDir=$root/spool-%n
SlurmdPidFile=$root/%n.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
# Jobs start at once, and a busy machine is not taken for a dead node.
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
MessageTimeout=60
BatchStartTimeout=120
SlurmdTimeout=0
ReturnToService=2
KillWait=2
# Fewer than the tests have parts.
MaxArraySize=4
SlurmdParameters=config_overrides
NodeName=DEFAULT CPUs=1 RealMemory=2000
NodeName=first NodeHostname=localhost NodeAddr=$address Port=$((port + 1))
NodeName=second NodeHostname=localhost NodeAddr=$address Port=$((port + 2))
PartitionName=test Nodes=first,second Default=YES State=UP
END
}

start_daemon() {
  local name=$1
  shift
  # In a session of its own, so that after Ctrl-C it is still there to end the jobs.
  setsid "$@" </dev/null >>"$root/$name.log" 2>&1 &
  daemons+=($!)
}

start_cluster() {
  rm -rf "$root"/{state,spool-*,munge.socket*}
  mkdir "$root"/{state,spool-first,spool-second}
  write_configuration
  start_daemon munge munged --foreground --force --key-file="$root/munge.key" --socket="$root/munge.socket" \
    --pid-file="$root/munge.pid" --seed-file="$root/munge.seed"
  within "$PATIENCE_SECONDS" test -S "$root/munge.socket" || return 1
  start_daemon controller slurmctld -D
  start_daemon first slurmd -D -N first
  start_daemon second slurmd -D -N second
  within "$PATIENCE_SECONDS" is_settled && nodes_are_idle
}

umask 022
install_packages
chmod 755 "$root"
install -m 600 <(head -c 128 /dev/urandom) "$root/munge.key"
export SLURM_CONF=$root/slurm.conf
# A port may be taken.
for attempt in 1 2 3; do
  if start_cluster; then break; fi
  stop_daemons
  [ "$attempt" != 3 ] || { echo 'The Slurm cluster did not start.' >&2 && exit 1; }
done

if [ -n "${CALLER:-}" ]; then
  setpriv --reuid="${CALLER%:*}" --regid="${CALLER#*:}" --init-groups "$@"
else
  "$@"
fi
