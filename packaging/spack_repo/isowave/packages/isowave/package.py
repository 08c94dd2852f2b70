from __future__ import annotations

from pathlib import Path

from spack.package import EnvironmentModifications, depends_on, license, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Isowave(CMakePackage):
    """Turns the isosurfaces of simulations into small files, with bounded error."""

    git = Path(__file__).resolve().parents[5].as_uri()  # the clone that holds this recipe

    license("BSD-3-Clause")

    version("main", branch="main")

    variant("adios2", default=False, description="Read openPMD in BP folders")
    variant("mpi", default=True, description="Share jobs among MPI ranks")
    variant("python", default=False, description="Make the Python package and the ParaView plugin usable")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("check", type="test")

    depends_on("cjson")
    depends_on("freetype")
    depends_on("hdf5@1.10.5:")
    depends_on("iconv")
    depends_on("libdeflate")
    depends_on("libinih")
    depends_on("libmicrohttpd@0.9.59:")
    depends_on("libpng@1.6.29:")
    depends_on("libxml2")
    depends_on("lz4")
    depends_on("netcdf-c")
    depends_on("xxhash")
    depends_on("xz")
    depends_on("adios2@2.10:", when="+adios2")
    depends_on("mpi@3:", when="+mpi")
    depends_on("python@3.10:", when="+python", type="run")
    depends_on("py-numpy@1.21:", when="+python", type="run")

    def cmake_args(self) -> list[str]:
        return [
            self.define_from_variant("ISOWAVE_ADIOS2", "adios2"),
            self.define_from_variant("ISOWAVE_MPI", "mpi"),
            self.define("ISOWAVE_TESTS", self.run_tests),
        ]

    def setup_run_environment(self, env: EnvironmentModifications) -> None:
        if self.spec.satisfies("+python"):
            env.prepend_path("PYTHONPATH", self.prefix.share.isowave.python)
            env.prepend_path("PV_PLUGIN_PATH", self.prefix.share.isowave.paraview)
