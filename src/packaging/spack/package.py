"""Spack recipe. UNTESTED: it has never been run under Spack. docs/guides/installation.md says how to try."""
from spack.package import EnvironmentModifications, depends_on, variant, version

try:
    from spack_repo.builtin.build_systems.cmake import CMakePackage
except ImportError:  # before Spack 1.0
    from spack.package import CMakePackage


class Gustbid(CMakePackage):  # type: ignore[misc]
    """Out-of-sample simulator of wind power bids for energy and frequency reserve."""

    # There is no public download address, so it builds from a checkout with `spack dev-build`.
    has_code = False
    version("0.3.0")

    variant("openblas", default=True, description="Train the learned wind models with OpenBLAS")
    variant("archives", default=True, description="Read archives and xlsx workbooks")
    variant("netcdf", default=True, description="Read NetCDF files")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("random123", type="build")
    depends_on("mpi@3:")
    depends_on("hdf5@1.10: +hl")
    depends_on("gsl@2:")
    depends_on("glpk")
    depends_on("libyaml")
    depends_on("jansson@2.10:")
    depends_on("zlib-api")
    depends_on("openblas", type="run", when="+openblas")
    depends_on("libarchive@3.4:", when="+archives")
    depends_on("expat", when="+archives")
    depends_on("netcdf-c@4.6.2:", when="+netcdf")

    def cmake_args(self) -> list[str]:
        return [self.define_from_variant("GUSTBID_ARCHIVES", "archives"),
                self.define_from_variant("GUSTBID_WORKBOOKS", "archives"),
                self.define_from_variant("GUSTBID_NETCDF", "netcdf")]

    def setup_run_environment(self, env: EnvironmentModifications) -> None:
        if self.spec.satisfies("+openblas"):
            env.set("GUSTBID_BLAS", self.spec["openblas"].libs[0])
