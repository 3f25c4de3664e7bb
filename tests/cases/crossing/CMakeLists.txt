cmake_minimum_required(VERSION 3.16)
project(crossing C OBJC)

add_compile_options(-fobjc-arc)
add_library(shape SHARED Shape.m)
add_executable(main main.m)
target_link_libraries(main shape)
# On Linux, CMake sets a run path only when it links as C.
set_target_properties(shape main PROPERTIES LINKER_LANGUAGE C)
