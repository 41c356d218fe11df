#!/usr/bin/env bash
# Reproduces the figures of rounds in docs/capacity.md, over loopback. Usage: load.sh [FIGURE...]
#   DEVICES   rounds of that many devices, on SQLite
#   released  the same with 1,000 and 10,000 devices, on the first release. RELEASED_BIN names a build of it
#   fleet     rounds of 1,000 devices, with 1,000 enrolled and with 100,000
#   kill      a coordinator killed in a round of 10,000 must end with the same model
#   cluster   two silos and a gateway, on Redis
#   counts    each kind of grain's calls and records, for fleets of three sizes
# With no figure, it runs them all, which takes about half an hour.
set -euo pipefail
source "$(dirname "$0")/../scripts/common.sh"
ulimit -n "$(ulimit -Hn)"
[ $# -gt 0 ] || set -- released 1000 10000 fleet kill cluster counts

first_release=db3c75d
state="$work/state"

# Every device calls from the same address.
unlimited=(--rate-limit 1000000)

# coordinator [URL]
coordinator() { start_server coordinator coordinator --state "$state" --urls "${1:-http://127.0.0.1:0}" "${unlimited[@]}"; }

# drive KIND DEVICES [CHOSEN] ROUNDS
drive() { "$load" "$1" "$server_url" "$state/admin.token" "${@:2}"; }

# stop TITLE PID
stop() {
  echo "$1's peak memory: $(memory_mb "$2" VmHWM) MB"
  kill "$2"
  wait "$2"
}

# alone KIND DEVICES [CHOSEN] ROUNDS
alone() {
  coordinator
  drive "$@"
  stop Coordinator "$server_pid"
  rm -r "$state"
}

# Short rounds vary more, so there are more of them.
full_rounds() {
  echo "$1 devices"
  alone full "$1" $(($1 > 3000 ? 2 : 11))
}

released() {
  if [ -z "${RELEASED_BIN:-}" ]; then
    mkdir -p "$work/released"
    git -C "$root" archive $first_release | tar -C "$work/released" -x
    dotnet build "$work/released/src/Cli" -c Release >&2
    RELEASED_BIN="$work/released/artifacts/bin/Cli/release"
  fi
  for devices in 1000 10000; do
    printf 'The first release, '
    PATH="$RELEASED_BIN:$PATH" full_rounds $devices
  done
}

fleet() {
  for devices in 1000 100000; do
    echo "$devices devices enrolled, 1000 in a round"
    alone sampled $devices 1000 60
  done
}

killed() {
  echo "10000 devices, undisturbed"
  alone full 10000 1 | tee "$work/undisturbed.txt"

  echo "10000 devices, with a kill"
  coordinator
  drive full 10000 1 > "$work/killed.txt" &
  local driver=$! reported=0
  until [ "${reported:-0}" -ge 4000 ]; do
    kill -0 $driver
    sleep 0.5
    reported=$(curl -s -H "Authorization: Bearer $(cat "$state/admin.token")" "$server_url/v1/jobs/load" |
      sed -nE 's/.*"round":1,"chosen":10000,"reported":([0-9]+).*/\1/p')
  done
  kill -KILL "$server_pid"
  wait "$server_pid" 2> /dev/null || true
  echo "Killed after $reported updates"
  coordinator "$server_url"
  wait $driver
  cat "$work/killed.txt"
  stop Coordinator "$server_pid"
  rm -r "$state"

  diff <(grep SHA-256 "$work/undisturbed.txt") <(grep SHA-256 "$work/killed.txt")
  echo "The models are the same."
}

# on_cluster KIND DEVICES [CHOSEN] ROUNDS
on_cluster() {
  echo "Two silos and a gateway, $1 rounds, $2 devices enrolled"
  mkdir -p "$state" "$work/redis"
  local port redis silos=()
  port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
  redis-server --bind 127.0.0.1 --port "$port" --dir "$work/redis" --save '' --appendonly yes --appendfsync always \
    > "$work/redis.log" &
  redis=$!
  until grep -qs "Ready to accept" "$work/redis.log"; do
    kill -0 $redis
    sleep 0.2
  done

  for silo in first second; do
    start_server $silo coordinator --state "$state" --urls http://127.0.0.1:0 --redis "127.0.0.1:$port"
    silos+=("$server_pid")
  done
  start_server gateway gateway --urls http://127.0.0.1:0 --redis "127.0.0.1:$port" "${unlimited[@]}"
  drive "$@"

  stop Gateway "$server_pid"
  for silo in "${silos[@]}"; do stop "A silo" "$silo"; done
  stop Redis $redis
  rm -r "$state" "$work/redis" "$work/redis.log"
}

counts() {
  for devices in 20000 100000 300000; do
    echo "$devices devices, 1000 in a round"
    "$load" counts $devices 1000
  done
}

build_load
for figure in "$@"; do
  case $figure in
    released | fleet | counts) $figure ;;
    kill) killed ;;
    cluster)
      on_cluster full 1000 11
      on_cluster full 10000 2
      on_cluster sampled 100000 1000 10 ;;
    *[!0-9]*)
      sed -n '2,9s/^# //p' "$0" >&2
      exit 2 ;;
    *) full_rounds "$figure" ;;
  esac
done
