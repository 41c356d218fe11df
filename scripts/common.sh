# Sourced by the other scripts. Puts `fedocr` on the path and gives them a scratch folder.
# FEDOCR_BIN names a folder that already holds a build; WORK names a scratch folder to keep.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if [ -z "${FEDOCR_BIN:-}" ]; then
  dotnet build "$root/src/Cli" -c Release >&2
  FEDOCR_BIN="$root/artifacts/bin/Cli/release"
fi
PATH="$FEDOCR_BIN:$PATH"

work=${WORK:-$(mktemp -d)}
mkdir -p "$work"
remove_scratch() { [ -n "${WORK:-}" ] || rm -rf "$work"; }
trap remove_scratch EXIT
