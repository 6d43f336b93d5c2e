# Builds the example against an installed gustbid: cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.18)
project(bid_and_settle LANGUAGES C)

find_package(gustbid 0.1 REQUIRED)
add_executable(bid_and_settle bid_and_settle.c)
target_link_libraries(bid_and_settle PRIVATE gustbid::gustbid m)
