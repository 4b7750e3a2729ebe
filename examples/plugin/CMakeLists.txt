# Build with:  cmake -B build -DCMAKE_PREFIX_PATH=<where relmc is installed> && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(my_models LANGUAGES CXX)

find_package(relmc REQUIRED)
relmc_add_plugin(my_models model.cpp)
