# Run by CPack. A source archive holds the last commit, stamped with its id, and no stray or built file.
if(NOT CPACK_PACKAGE_FILE_NAME STREQUAL CPACK_SOURCE_PACKAGE_FILE_NAME)
  return()
endif()
set(archive "${CMAKE_CURRENT_BINARY_DIR}/commit.tar")
execute_process(COMMAND git archive "--output=${archive}" HEAD WORKING_DIRECTORY "${CPACK_GUSTBID_SOURCE_DIR}"
                RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "A source archive is made from a git clone, and git could not read this folder.")
endif()
file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${CMAKE_CURRENT_BINARY_DIR}")
file(REMOVE "${archive}")
