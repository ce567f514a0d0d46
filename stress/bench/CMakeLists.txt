find_package(benchmark REQUIRED)
find_package(Boost REQUIRED CONFIG COMPONENTS thread)
find_library(CDS_LIBRARY cds REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bench ${sources})
target_link_libraries(bench PRIVATE confree_mutants benchmark::benchmark_main ${CDS_LIBRARY} Boost::thread)
