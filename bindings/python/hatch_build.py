"""Puts the library inside the wheel, and its sources inside the sdist.

The package calls the library through ctypes, so one wheel serves every Python. RNM_LIBRARY names a shared library that
is already built, and RNM_PLATFORM the wheel's platform if that is not this machine's.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

HERE = Path(__file__).resolve().parent
# An sdist has a copy of the checkout's Rust.
RUST = HERE / "rust" if (HERE / "rust").is_dir() else HERE.parent.parent
LICENCES = ["LICENSE-APACHE", "LICENSE-MIT", "NOTICE"]
# Cargo reads the manifest of each member of the workspace, and looks for its source.
SOURCES = [
    "Cargo.toml",
    "Cargo.lock",
    "README.md",
    "src",
    "include",
    "cli/Cargo.toml",
    "cli/src/main.rs",
    *LICENCES,
]
LIBRARY = {"win32": "rnm.dll", "darwin": "librnm.dylib"}.get(sys.platform, "librnm.so")


class Version(MetadataHookInterface):
    """Takes the package's version from Cargo.toml."""

    def update(self, metadata: dict[str, Any]) -> None:
        manifest = (RUST / "Cargo.toml").read_text(encoding="utf-8")
        metadata["version"] = re.findall(r'^version = "(.*)"', manifest, re.MULTILINE)[0]


class Contents(BuildHookInterface[Any]):
    """Adds the files from outside this folder: the Rust sources, or the compiled library and its header."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name == "sdist":
            build_data["force_include"].update({str(RUST / name): f"rust/{name}" for name in SOURCES})
            return
        library = Path(os.environ.get("RNM_LIBRARY") or compiled()).resolve()
        for path in (library, RUST / "include" / "rnm.h"):
            build_data["force_include"][str(path)] = f"rnm/_native/{path.name}"
        build_data["extra_metadata"].update({str(RUST / name): name for name in LICENCES})
        build_data.update(pure_python=False, tag=f"py3-none-{os.environ.get('RNM_PLATFORM') or platform()}")


def compiled() -> Path:
    """Builds the shared library."""
    cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
    if cargo is None:
        raise RuntimeError("building rnm needs Rust (https://rustup.rs); a wheel does not")
    folder = RUST / os.environ.get("CARGO_TARGET_DIR", "target")
    command = [cargo, "build", "--release", "--locked", "--package", "rnm", "--target-dir", str(folder)]
    subprocess.run(command, cwd=RUST, check=True)
    return folder / "release" / LIBRARY


def platform() -> str:
    """The wheel's platform tag. On Linux the library needs only a glibc as new as the build machine's."""
    name = re.sub(r"[-.]", "_", sysconfig.get_platform())
    if "CS_GNU_LIBC_VERSION" not in getattr(os, "confstr_names", {}):
        return name
    glibc = re.findall(r"\d+", os.confstr("CS_GNU_LIBC_VERSION") or "")
    return name.replace("linux", f"manylinux_{glibc[0]}_{glibc[1]}") if glibc else name
