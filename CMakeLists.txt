cmake_minimum_required(VERSION 3.18)
project(gustbid VERSION 0.3.0 LANGUAGES C
        DESCRIPTION "Out-of-sample simulator of wind power bids for energy and frequency reserve")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(GUSTBID_WERROR "Treat warnings as errors" OFF)
option(GUSTBID_SANITIZE "Build with ASan and UBSan" OFF)
option(GUSTBID_TESTS "Build the tests" OFF)
option(GUSTBID_RPATH "Keep the folders of libraries outside the system's in what is installed" ON)

# Fused multiply-adds round differently, so they would tie the results to the processor.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                    -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla)
add_compile_definitions(_XOPEN_SOURCE=700 _DEFAULT_SOURCE)
set_source_files_properties(src/base/version.c PROPERTIES COMPILE_DEFINITIONS GUSTBID_VERSION="${PROJECT_VERSION}")
include_directories(src include)
if(GUSTBID_WERROR)
  add_compile_options(-Werror)
endif()
if(GUSTBID_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
include(src/packaging/dependencies.cmake)

function(gustbid_sources variable)
  list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.c")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# The numerical folders: no YAML, MPI or HDF5.
gustbid_sources(core_sources base market signal forecast bid settle)
set(vector_sources ${core_sources})
list(FILTER vector_sources INCLUDE REGEX "_simd\\.c$")
list(FILTER core_sources EXCLUDE REGEX "_simd\\.c$")
add_library(gustbid_core STATIC ${core_sources})
target_include_directories(gustbid_core SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR} ${GLPK_INCLUDE_DIR})
target_link_libraries(gustbid_core PUBLIC GSL::gsl ${GLPK_LIBRARY} m)

# Each *_simd.c file is compiled once per vector path; base/vector.c chooses at run time.
function(gustbid_vector_path name)
  add_library(gustbid_${name} OBJECT ${vector_sources})
  target_compile_definitions(gustbid_${name} PRIVATE GB_VECTOR_PATH=${name})
  target_compile_options(gustbid_${name} PRIVATE -O3 ${ARGN})
  target_include_directories(gustbid_${name} SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
  target_sources(gustbid_core PRIVATE $<TARGET_OBJECTS:gustbid_${name}>)
endfunction()
gustbid_vector_path(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  gustbid_vector_path(avx2 -mavx2)
  gustbid_vector_path(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mprefer-vector-width=512)
endif()

gustbid_sources(app_sources store input learn plan run output incentive backtest train)
add_library(gustbid_app STATIC ${app_sources})
target_include_directories(gustbid_app SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS} ${YAML_INCLUDE_DIR}
                                                     ${JANSSON_INCLUDE_DIR})
target_link_libraries(gustbid_app PUBLIC gustbid_core MPI::MPI_C ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES}
                                         ${YAML_LIBRARY} ${JANSSON_LIBRARY} ZLIB::ZLIB)

gustbid_sources(cli_sources cli)
set(commit_header ${PROJECT_BINARY_DIR}/generated/gustbid_commit.h)
add_custom_target(gustbid_commit BYPRODUCTS ${commit_header} COMMENT "Looking up the commit" VERBATIM
                  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DHEADER=${commit_header}
                          -P ${PROJECT_SOURCE_DIR}/src/packaging/commit.cmake)
add_executable(gustbid ${cli_sources} src/base/version.c)
add_dependencies(gustbid gustbid_commit)
# The program finds the bundled studies' data from its own place, installed or not.
file(RELATIVE_PATH configs_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/gustbid/configs)
if(NOT EXISTS ${PROJECT_BINARY_DIR}/configs)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${PROJECT_BINARY_DIR}/configs SYMBOLIC)
endif()
target_compile_definitions(gustbid PRIVATE GUSTBID_STAMPED
                                           GUSTBID_CONFIGS_FROM_PROGRAM="${configs_from_program}")
target_include_directories(gustbid PRIVATE ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(gustbid PRIVATE gustbid_app)

# Sanitized code takes three times as long to optimise as to compile, and runs spend little time in these.
if(GUSTBID_SANITIZE)
  gustbid_sources(cold_sources store plan run output incentive train cli)
  set_source_files_properties(${cold_sources} PROPERTIES COMPILE_OPTIONS -O0)
endif()

# A folder with build needs of its own states them in a build.cmake.
file(GLOB folder_settings CONFIGURE_DEPENDS src/*/build.cmake)
foreach(settings ${folder_settings})
  include(${settings})
endforeach()

include(src/packaging/install.cmake)

if(GUSTBID_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
