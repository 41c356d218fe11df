# Sourced by the other scripts. Puts `fedocr` on the path and gives them a scratch folder.
# FEDOCR_BIN names a folder that already holds a build; WORK names a scratch folder to keep.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if [ -z "${FEDOCR_BIN:-}" ]; then
  dotnet build "$root/src/Cli" -c Release >&2
  FEDOCR_BIN="$root/artifacts/bin/Cli/release"
fi
PATH="$FEDOCR_BIN:$PATH"

# The scripts start their own servers, and must not reach a deployment that the shell is set up for.
unset FEDOCR_URL FEDOCR_TOKEN FEDOCR_CA FEDOCR_INVITE FEDOCR_REDIS

work=${WORK:-$(mktemp -d)}
mkdir -p "$work"
clean_up() {
  # shellcheck disable=SC2046 # One word for each process id.
  kill $(jobs -p) 2> /dev/null || true
  wait
  [ -n "${WORK:-}" ] || rm -rf "$work"
}
trap clean_up EXIT

# start_server NAME ARGUMENTS...: runs fedocr in the background and waits until it listens. Sets server_pid and server_url.
start_server() {
  local log="$work/$1.log"
  shift
  : > "$log"
  fedocr "$@" 2>> "$log" &
  server_pid=$!
  until server_url=$(grep -m1 "^Listening on" "$log" | cut -d" " -f3) && [ -n "$server_url" ]; do
    kill -0 "$server_pid" 2> /dev/null || { cat "$log" >&2; exit 1; }
    sleep 0.2
  done
}

# benchmarks ARGUMENTS...: runs the benchmark program. BENCHMARKS_BIN names a folder that already holds a build.
benchmarks() {
  if [ -z "${BENCHMARKS_BIN:-}" ]; then
    dotnet build "$root/benchmarks/Benchmarks" -c Release >&2
    BENCHMARKS_BIN="$root/artifacts/bin/Benchmarks/release"
  fi
  "$BENCHMARKS_BIN/FedOcr.Benchmarks" "$@"
}

# build_load: sets load to the program that plays many devices. LOAD_BIN names a folder that already holds a build.
build_load() {
  [ -n "${LOAD_BIN:-}" ] || dotnet build "$root/benchmarks/Load" -c Release >&2
  load="${LOAD_BIN:-$root/artifacts/bin/Load/release}/FedOcr.Load"
}

# memory_mb PID FIELD: VmRSS is the memory in use, and VmHWM its peak.
memory_mb() { awk -v field="$2:" '$1 == field { print int($2 / 1024) }' "/proc/$1/status"; }
