add_library(confree INTERFACE)
add_library(confree::confree ALIAS confree)
target_compile_features(confree INTERFACE cxx_std_20)
target_include_directories(confree INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
