"""Finding the compiled parts, which are the program and the library of src/bridge."""

import ctypes
import functools
import os
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
CHECKOUT = PACKAGE.parents[2]

LIBRARIES = (
    "a C compiler, Open MPI, OpenBLAS with LAPACKE, GSL and HDF5 (on Debian or Ubuntu: apt-get "
    "install gcc libc6-dev libopenmpi-dev openmpi-bin libopenblas-dev liblapacke-dev libgsl-dev "
    "libhdf5-dev librandom123-dev)"
)
REINSTALL = (
    f"Install {LIBRARIES}. Then install dcsmc again from its source, with pip's options "
    "--force-reinstall --no-deps --no-cache-dir; -v shows why a build fails."
)

# The functions of src/bridge that return a dcs_code, less their last argument, the error.
SIGNATURES: dict[str, list[type]] = {
    "solver_create": [c_void_p, c_size_t, c_size_t, c_char_p, c_size_t, c_void_p, c_void_p],
    "solve": [c_void_p, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p],
    "trials_create": [c_void_p, c_char_p, c_size_t, c_void_p, c_void_p],
    "trials_step": [c_void_p],
    "trials_save": [c_void_p, c_char_p],
}


class Error(ctypes.Structure):
    """A dcs_error."""

    _fields_ = (("code", c_int), ("message", ctypes.c_char * 1024))

    def exception(self) -> Exception:
        kind = {1: ValueError, 2: MemoryError}.get(self.code, RuntimeError)
        return kind(self.message.decode(errors="replace"))


def find(name: str) -> Path:
    """A compiled file: from the folder DCSMC_BUILD, or this installation, or this checkout."""
    if "DCSMC_BUILD" in os.environ:
        folder = Path(os.environ["DCSMC_BUILD"]).resolve()
        remedy = f"DCSMC_BUILD names {folder}, which lacks {name}. Build there, or unset it."
    elif (CHECKOUT / "analysis/src/dcsmc") == PACKAGE and (CHECKOUT / "src/bridge").is_dir():
        folder = CHECKOUT / "build"
        remedy = (
            f"{folder} lacks {name}. Install {LIBRARIES}. Then, in {CHECKOUT}, run "
            "`cmake -S . -B build && cmake --build build`."
        )
    else:
        folder = PACKAGE / "native"
        remedy = f"This dcsmc only reads and draws: pip could not build its C code. {REINSTALL}"
    if not (folder / name).is_file():
        raise RuntimeError(remedy)
    return folder / name


def cannot_load(cause: object) -> RuntimeError:
    """For compiled parts that were built against libraries which this machine lacks."""
    return RuntimeError(f"The C code of dcsmc does not load here: {cause}. {REINSTALL}")


@functools.cache
def bridge() -> ctypes.CDLL:
    """ctypes releases the GIL for each call of it."""
    try:
        library = ctypes.CDLL(str(find("libdcsmc_bridge.so")))
    except OSError as cause:
        raise cannot_load(cause) from cause
    for name, arguments in SIGNATURES.items():
        getattr(library, f"dcs_bridge_{name}").argtypes = [*arguments, c_void_p]
    for destroy in (library.dcs_bridge_solver_destroy, library.dcs_bridge_trials_destroy):
        destroy.argtypes, destroy.restype = [c_void_p], None
    return library


def strings(words: list[str]) -> ctypes.Array[c_char_p]:
    """As a C array, which keeps its strings alive."""
    if any("\0" in word for word in words):
        raise ValueError("a value holds a null character")
    return (c_char_p * len(words))(*map(os.fsencode, words))
