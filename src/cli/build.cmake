# `gustbid example` carries the bundled studies within the program.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/*.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${examples})
set(rows "")
foreach(example ${examples})
  get_filename_component(name ${example} NAME_WLE)
  file(READ ${example} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(APPEND rows "{\"${name}\", (const unsigned char[]){${bytes}0}},\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/examples/examples.inc CONTENT "${rows}")
target_include_directories(gustbid SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/examples)
# NOT YET LANDED
target_link_options(gustbid PRIVATE -no-pie -Wl,--unresolved-symbols=ignore-in-object-files)
