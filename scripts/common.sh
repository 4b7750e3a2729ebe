# shellcheck shell=bash
# What the scripts share. Everything here prints to standard error, so that a command's own output stays clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so make sure yourself that these are installed: $*" >&2
    return
  fi
  local missing=() package
  for package in "$@"; do
    dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

need_build_packages() {
  need_packages g++ cmake make ninja-build libeigen3-dev libboost-dev libfmt-dev nlohmann-json3-dev libpugixml-dev \
    libtomlplusplus-dev libzip-dev libcli11-dev doctest-dev
}

# build FOLDER TARGET [CMAKE OPTION...] configures the folder if need be, and builds the target.
build() {
  local folder=$1 target=$2 log
  shift 2
  need_build_packages
  if [ ! -f "$folder/build.ninja" ] && [ ! -f "$folder/Makefile" ]; then
    echo "Building relmc in $folder. The first time takes a few minutes." >&2
    log=$(cmake -S "$root" -B "$folder" -G Ninja "$@" 2>&1) || { echo "$log" >&2; return 1; }
  fi
  cmake --build "$folder" --target "$target" --parallel "$(nproc)" | sed -u '/^ninja: no work to do/d' >&2
}

# Builds a target in build/, optimised for this CPU.
build_native() {
  if [ -n "${RELMC_WERROR:-}" ] && [ -f "$root/build/CMakeCache.txt" ]; then
    cmake -DRELMC_WERROR="$RELMC_WERROR" "$root/build" >/dev/null
  fi
  build "$root/build" "$1" -DRELMC_NATIVE=ON -DRELMC_WERROR="${RELMC_WERROR:-OFF}"
}

# shellcheck disable=SC2034  # for the scripts that source this
sanitizer_options=(-DCMAKE_CXX_COMPILER=clang++ -DRELMC_NATIVE=ON -DCMAKE_BUILD_TYPE=Sanitized
  "-DCMAKE_CXX_FLAGS=-O1 -fsanitize=address,undefined -fno-sanitize-recover=all")
