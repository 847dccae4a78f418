#!/usr/bin/env bash
# Installs this checkout as a user would, from a tarball and from its git URL, with no compiler in reach. Then runs the
# default cell under Node 20, 22 and 24 in a network namespace that has only loopback. Needs root, curl and the registry.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

install_into() {
  mkdir "$work/$1" && cd "$work/$1" && echo '{}' >package.json
  CC=false CXX=false npm install --no-audit --no-fund --loglevel=error "$2"
}

# Arguments: the folder, and the node binary.
serves() {
  cd "$work/$1" && rm -rf state
  unshare --net bash -ec '
    ip link set lo up
    "$0" node_modules/.bin/stereogate run >run.log 2>&1 &
    trap "kill $!; wait" EXIT
    for _ in $(seq 300); do curl -sf 127.0.0.1:8080/healthz >/dev/null && break; sleep 0.2; done
    curl -sf 127.0.0.1:8080/healthz >/dev/null || { cat run.log; exit 1; }
    curl -sf 127.0.0.1:8080/ | grep -q "<title>"
    curl -sf -o /dev/null 127.0.0.1:8080/api/v2/images/cloud
    for job in 1 2 3; do "$0" node_modules/.bin/stereogate job $job | grep -q "X mm"; done
  ' "$2"
  echo "$1, Node $("$2" --version): all interfaces, the GUI, depth and three jobs"
}

install_into git "git+file://$checkout"
serves git "$(command -v node)"

tarball=$(cd "$checkout" && npm pack --silent --pack-destination "$work")
install_into tarball "$work/$tarball"
for major in 20 22 24; do
  install_into "node-$major" "node@$major"
  serves tarball "$work/node-$major/node_modules/node/bin/node"
done
