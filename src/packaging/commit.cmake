# A script, run at every build: writes the commit of SOURCE_DIR into HEADER, unless it is there already.
# An archive has no repository, so `git archive` leaves its commit in commit.txt.
if(EXISTS "${SOURCE_DIR}/.git")
  execute_process(COMMAND git describe --always --abbrev=40 "--exclude=*" WORKING_DIRECTORY "${SOURCE_DIR}"
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  execute_process(COMMAND git --no-optional-locks status --porcelain -- CMakeLists.txt include src
                  WORKING_DIRECTORY "${SOURCE_DIR}" OUTPUT_VARIABLE changes ERROR_QUIET)
else()
  file(STRINGS "${SOURCE_DIR}/src/packaging/commit.txt" commit)
endif()
if(commit MATCHES "^[0-9a-f]+$")
  string(SUBSTRING "${commit}" 0 12 commit)
  if(changes)
    string(APPEND commit -modified)
  endif()
else()
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT "${HEADER}" CONTENT "#define GUSTBID_COMMIT \"${commit}\"\n")
