# libgustbid. Its major version changes only if a caller would break, which is never meant to happen.
gustbid_sources(library_sources library)
add_library(gustbid_library SHARED ${library_sources})
set_target_properties(gustbid_library PROPERTIES OUTPUT_NAME gustbid EXPORT_NAME gustbid SOVERSION 0
                                                 VERSION ${PROJECT_VERSION})
target_include_directories(gustbid_library INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gustbid_library PRIVATE gustbid_core)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT GUSTBID_SANITIZE)
  target_link_options(gustbid_library PRIVATE LINKER:--no-undefined,--exclude-libs,ALL)
endif()
