# OpenBLAS is opened by blas.c when training starts, so it is no dependency of the build or of other commands.
target_link_libraries(gustbid_app PUBLIC ${CMAKE_DL_LIBS})

# These loops are written for the vectoriser. It needs leave to compute both sides of a choice, which changes
# no value and makes training three times faster.
set_source_files_properties(
  src/learn/layers.c src/learn/convolution.c src/learn/training.c src/learn/distance.c
  PROPERTIES COMPILE_OPTIONS "-fno-trapping-math;$<$<CONFIG:Release>:-O3>")
