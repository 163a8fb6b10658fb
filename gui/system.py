"""What the window needs from the system, checked before Qt gets a chance to abort."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from polarlab.errors import RunError

DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")

# Debian's other packages are named after their library.
_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}


def has_display() -> bool:
    if sys.platform != "linux":
        return True
    return any(os.environ.get(name) for name in DISPLAY_VARIABLES)


def missing_libraries(platform: str | None = None) -> list[str]:
    """Name the shared libraries that Qt and its platform plugin need and cannot find."""
    package = importlib.util.find_spec("PySide6")
    if package is None or package.origin is None:
        raise RunError("the window needs PySide6; install it with: pip install PySide6-Essentials")
    qt = Path(package.origin).with_name("Qt")
    if platform is None:
        platform = _default_platform()
    candidates = [qt / "lib/libQt6Widgets.so.6", qt / f"plugins/platforms/libq{platform}.so"]
    binaries = [path for path in candidates if path.exists()]
    if not binaries or not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *binaries], capture_output=True, text=True, check=False)
    return sorted(set(re.findall(r"(\S+) => not found", listing.stdout)))


def _default_platform() -> str:
    """The platform plugin that Qt would try first."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return re.split("[:;]", chosen)[0]  # options follow a colon, and fallbacks a semicolon
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"


def debian_packages(libraries: list[str]) -> list[str]:
    return sorted({_debian_package(library) for library in libraries})


def _debian_package(library: str) -> str:
    """libEGL.so.1 is in libegl1. A hyphen parts two numbers: libX11.so.6 is in libx11-6."""
    if library in _PACKAGES:
        return _PACKAGES[library]
    name, _, version = library.lower().partition(".so.")
    if name[-1].isdigit():
        return f"{name}-{version}"
    return name + version


def require_libraries(platform: str | None = None) -> None:
    if missing := missing_libraries(platform):
        raise RunError(
            f"Qt needs the system libraries {', '.join(missing)}; on Debian or Ubuntu run: "
            f"sudo apt-get install {' '.join(debian_packages(missing))}"
        )


def install_libraries() -> None:
    """As root on Debian, install what Qt needs for X11."""
    if not shutil.which("apt-get") or os.geteuid() != 0:
        return
    if missing := missing_libraries("xcb"):
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        for arguments in (["update"], ["install", "-y", *debian_packages(missing)]):
            subprocess.run(["apt-get", "-qq", *arguments], env=environment, check=False)


if __name__ == "__main__":
    # `make test` comes here: its windows stay off screen, but Qt must load.
    try:
        install_libraries()
        require_libraries("offscreen")
    except RunError as error:
        sys.exit(f"error: {error}")
