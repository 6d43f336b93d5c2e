# A script, run at every build: writes the commit of SOURCE_DIR into HEADER, unless it is there already.
# An archive has no repository, so `git archive` and CPack leave its commit in commit.txt.
file(STRINGS "${SOURCE_DIR}/src/packaging/commit.txt" commit REGEX "^[0-9a-f]+(-modified)?$")
if(NOT commit AND EXISTS "${SOURCE_DIR}/.git")
  execute_process(COMMAND git describe --always --abbrev=40 "--exclude=*" --dirty=-modified
                  WORKING_DIRECTORY "${SOURCE_DIR}" OUTPUT_VARIABLE commit
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(commit MATCHES "^(............)[0-9a-f]*(-modified)?$")
  set(commit "${CMAKE_MATCH_1}${CMAKE_MATCH_2}")
else()
  set(commit unknown)
endif()
if(HEADER)
  file(CONFIGURE OUTPUT "${HEADER}" CONTENT "#define GUSTBID_COMMIT \"${commit}\"\n")
endif()
