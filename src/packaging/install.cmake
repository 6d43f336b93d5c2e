# What `cmake --install` and CPack deliver. Nothing installed holds the prefix, so it can be moved.
include(CMakePackageConfigHelpers)
set(packaging ${PROJECT_SOURCE_DIR}/src/packaging)
set(generated ${PROJECT_BINARY_DIR}/generated)

# On a cluster the libraries come from modules, outside the loader's own path.
set_target_properties(gustbid gustbid_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ${GUSTBID_RPATH})
install(TARGETS gustbid)
install(TARGETS gustbid_library EXPORT gustbid)
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/gustbid)
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/gustbid USE_SOURCE_PERMISSIONS
        REGEX "/(local|setup|bundled)\\.sh$" EXCLUDE)
install(DIRECTORY docs TYPE DOC PATTERN gustbid.1.in EXCLUDE)
install(FILES README.md TYPE DOC)
# Debian's Python looks here when the prefix is /usr.
install(DIRECTORY src/python/gustbid DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)

configure_file(docs/gustbid.1.in ${generated}/gustbid.1 @ONLY)
install(FILES ${generated}/gustbid.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/gustbid)
install(EXPORT gustbid NAMESPACE gustbid:: FILE gustbidConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${generated}/gustbidConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${generated}/gustbidConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${packaging}/gustbid.pc.in ${generated}/gustbid.pc @ONLY)
install(FILES ${generated}/gustbid.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
if(NOT CPACK_PACKAGE_CONTACT)
  set(CPACK_PACKAGE_CONTACT "The gustbid project")
endif()
set(CPACK_PACKAGE_DESCRIPTION "Solves day-ahead bids across risk levels, and settles them against
thousands of turbulent wind signals and frequency realisations, alone or
under MPI. Includes libgustbid, a Python package, and Slurm job scripts.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "tzdata-legacy, python3-pandas, python3-xarray, python3-h5netcdf, python3-yaml")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "openmpi-bin, libopenblas0")
# What is opened at run time is not found by dpkg-shlibdeps. Debian names a package after its library's version.
get_property(opened_on_demand GLOBAL PROPERTY GUSTBID_OPENED_ON_DEMAND)
foreach(library ${opened_on_demand})
  string(REPLACE ".so." "" package ${library})
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", ${package} | ${package}t64")
endforeach()

# The source archive is filled by a script, in place of CPack's copy of the whole folder.
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME gustbid-${PROJECT_VERSION})
set(CPACK_SOURCE_INSTALLED_DIRECTORIES "${packaging};/src/packaging")
set(CPACK_SOURCE_IGNORE_FILES ".*")
set(CPACK_GUSTBID_SOURCE_DIR ${PROJECT_SOURCE_DIR})
set(CPACK_INSTALL_SCRIPTS ${packaging}/source_archive.cmake)
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
