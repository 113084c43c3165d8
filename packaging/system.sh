# Functions that packaging/run and packaging/wine/run share.

installed() {
  # Newer releases renamed some libraries with a t64 suffix.
  [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$1" "$1t64" 2>/dev/null) =~ (^|$'\n')installed ]]
}

install_system_packages() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
  local missing=() as_root=() package
  for package; do installed "$package" || missing+=("$package"); done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "mei-player needs these system packages and will now install them with apt-get: ${missing[*]}" >&2
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 ||
    echo "They could not be installed. Going on; the window or the sound may be missing." >&2
}

find_python() {
  local name
  for name in python3 python3.14 python3.13 python3.12 python3.11; do
    if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then echo "$name"; return; fi
  done
  echo "mei-player needs Python 3.11 or later: https://www.python.org/downloads/" >&2
  return 1
}

make_venv() {
  local folder=$1 python=$2
  "$python" -c 'import ensurepip' 2>/dev/null || install_system_packages "$python-venv"
  "$python" -m venv "$folder"
}
