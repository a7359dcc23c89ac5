"""Make sure that the libraries for the board's page are there: install them if allowed, else say how."""

import ctypes.util
import os
import shutil
import subprocess
import sys

LIBRARIES = ("pango-1.0", "pangoft2-1.0", "harfbuzz-subset")
COMMANDS = {
    "apt-get": "apt-get update -qq && apt-get install -y -qq --no-install-recommends "
    "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "dnf install -y pango dejavu-sans-fonts",
    "pacman": "pacman -S --noconfirm pango ttf-dejavu",
    "apk": "apk add pango harfbuzz-subset font-dejavu",
}


def missing() -> list[str]:
    return [name for name in LIBRARIES if not ctypes.util.find_library(name)]


def main() -> str | None:
    if not (names := missing()):
        return None
    problem = f"Kraal needs these system libraries for the board's page: {', '.join(names)}."
    if shutil.which("brew") and sys.platform == "darwin":
        path = 'DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"'
        if subprocess.run(["brew", "list", "pango"], capture_output=True).returncode == 0:
            print(f"If the board's page fails, start Kraal with: {path} .venv/bin/kraal serve")
            return None
        return f"{problem} Run: brew install pango"
    command = next((command for tool, command in COMMANDS.items() if shutil.which(tool)), None)
    if command is None:
        return f"{problem} Install Pango and HarfBuzz with your system's package manager."
    if os.geteuid() == 0:
        print(f"{problem} Installing them.", flush=True)
        subprocess.run(["sh", "-c", command], env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
    return f"{problem} Run: sudo sh -c '{command}'" if missing() else None


if __name__ == "__main__":
    sys.exit(main())
