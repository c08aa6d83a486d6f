#!/usr/bin/env bash
# Installs this checkout's wheel into Windows' own Python, under Wine, in build/windows.
# It needs uv, micromamba, and Debian's wine, wine64, locales and binutils-mingw-w64-x86-64.
set -euo pipefail
cd "$(dirname "$0")/../.."
here=$PWD/build/windows
mkdir -p "$here/locales"

if [ ! -e "$here/python/bcryptprimitives.dll" ]; then
  localedef -i ja_JP -f UTF-8 "$here/locales/ja_JP.UTF-8"
  WINEPREFIX=$here/prefix WINEDEBUG=-all wine winecfg -v win10
  # Later Pythons call a function that Wine 8 lacks.
  micromamba create -y -q -p "$here/python" --platform win-64 -c conda-forge python=3.11
  # Wine 8 also lacks the library from which Rust takes its random numbers.
  printf 'EXPORTS\nProcessPrng=advapi32.SystemFunction036\n' > "$here/random.def"
  x86_64-w64-mingw32-ld --shared -e 0 -o "$here/python/bcryptprimitives.dll" "$here/random.def"
fi

uv pip install --quiet --python-platform windows --python-version 3.11 -c constraints.txt \
  --reinstall-package yurebot --target "$here/python/Lib/site-packages" .
