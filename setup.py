"""Build the Cython kernels. Everything else is in pyproject.toml."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNELS = Path("_ext")
# Cython resolves cimports by folder, so it compiles a copy that lies under its
# import name.
STAGE = Path("build", "cython")
STAGED_KERNELS = STAGE / "canonz_nx" / "_ext"
# One build then serves Python 3.11 and later. Free-threaded Python has no such ABI.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")


def compiler_flags() -> list[str]:
    if sys.platform == "win32":
        return ["/O2", "/fp:precise"]
    return [
        "-O3",
        "-g0",
        "-fno-math-errno",
        "-fno-trapping-math",
        # Fused multiply-adds would make seeded results differ between processors.
        "-ffp-contract=off",
        # The annealer is only fast with the score's deltas inlined into it.
        "-DCYTHON_INLINE=inline __attribute__((always_inline))",
    ]


def sanitizer_flags() -> list[str]:
    if not os.environ.get("CANONZ_SANITIZE"):
        return []
    checks = "-fsanitize=address,undefined,float-cast-overflow"
    # Python's own -fwrapv would hide signed overflow.
    return [checks, "-fno-sanitize-recover=all", "-fno-wrapv", "-O1", "-g"]


def extensions() -> list[Extension]:
    skip = shutil.ignore_patterns("*.so", "*.pyd", "*.pyi", "__pycache__")
    shutil.copytree(KERNELS, STAGED_KERNELS, ignore=skip, dirs_exist_ok=True)
    (STAGE / "canonz_nx" / "__init__.py").touch()
    modules = [
        Extension(
            f"canonz_nx._ext.{source.stem}",
            [(STAGED_KERNELS / source.name).as_posix()],
            include_dirs=[KERNELS.as_posix()],
            extra_compile_args=compiler_flags() + sanitizer_flags(),
            extra_link_args=sanitizer_flags(),
            define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
            py_limited_api=STABLE_ABI,
        )
        for source in sorted(KERNELS.glob("*.pyx"))
    ]
    directives = {
        "language_level": 3,
        "boundscheck": False,
        "wraparound": False,
        "initializedcheck": False,
        "cdivision": True,
        "auto_pickle": False,
    }
    return cythonize(modules, include_path=[str(STAGE)], compiler_directives=directives)


setup(
    packages=[
        *find_packages(include=["canonz_nx*"], exclude=["*._backend_info"]),
        "canonz_nx._ext",
        "_canonz_nx_info",
    ],
    package_dir={
        "canonz_nx": "canonz_nx",
        "canonz_nx._ext": "_ext",
        "_canonz_nx_info": "canonz_nx/_backend_info",
    },
    package_data={"canonz_nx": ["py.typed"], "canonz_nx._ext": ["*.pyi"]},
    include_package_data=False,
    ext_modules=extensions(),
    options={
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
    },
)
