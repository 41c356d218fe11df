#!/usr/bin/env bash
# Makes a private authority and one certificate from it, valid for a year.
# Usage: make-certificates.sh FOLDER NAME...   Each NAME is a host name or IP address that clients will use.
set -euo pipefail
[ $# -ge 2 ] || { echo "Usage: $0 FOLDER NAME..." >&2; exit 2; }
mkdir -p "$1"
cd "$1"
shift

names=
for name in "$@"; do
  if [[ $name =~ ^[0-9.]+$|: ]]; then names+="${names:+,}IP:$name"; else names+="${names:+,}DNS:$name"; fi
done

key=(-newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc)
[ -f ca.key ] || openssl req -x509 "${key[@]}" -keyout ca.key -out ca.crt -days 3650 -subj "/CN=FedOcr authority"
openssl req -x509 "${key[@]}" -keyout tls.key -out tls.crt -days 365 -subj "/CN=fedocr" -CA ca.crt -CAkey ca.key \
  -addext "subjectAltName=$names" -addext "basicConstraints=CA:FALSE" -addext "extendedKeyUsage=serverAuth,clientAuth"
