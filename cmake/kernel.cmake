# The Python module _kernel. Its loops are optimized whatever the build type.
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python3_EXECUTABLE}" -m pybind11 --cmakedir
  OUTPUT_VARIABLE pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 CONFIG REQUIRED HINTS "${pybind11_hint}")

# Each half is one translation unit: the loops for inlining, and the bindings for compile time.
file(GLOB loop_sources CONFIGURE_DEPENDS src/kernel/*.cpp)
add_library(kernel_loops OBJECT ${loop_sources})
target_compile_options(kernel_loops PRIVATE
  -O3 -fno-math-errno -fno-tree-slp-vectorize -fvisibility=hidden)

file(GLOB binding_sources CONFIGURE_DEPENDS src/kernel/python/*.cpp)
pybind11_add_module(_kernel NO_EXTRAS ${binding_sources})
target_compile_options(_kernel PRIVATE -O1)
target_link_libraries(_kernel PRIVATE kernel_loops)
set_target_properties(_kernel kernel_loops PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# The vectorized loops, once for each instruction set. The module picks one when it is imported.
function(add_lanes name)
  add_library(lanes_${name} OBJECT src/kernel/lanes/lanes.cpp)
  target_compile_definitions(lanes_${name} PRIVATE PCHEKOV_LANES=${name})
  target_compile_options(lanes_${name} PRIVATE -O3 -fno-math-errno -fvisibility=hidden ${ARGN})
  target_link_libraries(_kernel PRIVATE lanes_${name})
endfunction()

add_lanes(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_lanes(avx2 -mavx2 -mfma)
  add_lanes(avx512 -mavx512f -mfma)
  target_compile_definitions(_kernel PRIVATE PCHEKOV_X86)
endif()
