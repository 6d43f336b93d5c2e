# OpenBLAS is opened by blas.c when training starts, so it is no dependency of the build or of other commands.
target_link_libraries(gustbid_app PUBLIC ${CMAKE_DL_LIBS})

# The layers' loops are written for the vectoriser, which -O2 leaves off or timid.
set_source_files_properties(src/learn/layers.c src/learn/convolution.c src/learn/training.c src/learn/distance.c
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
