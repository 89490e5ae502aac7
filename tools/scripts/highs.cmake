# Makes HiGHS compile in a third of the time. The Makefile names this file in CMAKE_TOOLCHAIN_FILE, which is the one way
# into the build of highs-sys. A build without it only takes longer: the solver gives the same bits.

# Compiles the C++ files whose paths match as one, since most of the time goes into reading the same headers.
function(batch name optimisation pattern)
  get_target_property(folder highs SOURCE_DIR)
  get_target_property(sources highs SOURCES)
  set(text "")
  foreach(source IN LISTS sources)
    if(source MATCHES "^(${pattern}).*\\.c(c|pp)$")
      string(APPEND text "#include \"${folder}/${source}\"\n")
      list(REMOVE_ITEM sources "${source}")
    endif()
  endforeach()
  set(file "${CMAKE_BINARY_DIR}/${name}.cpp")
  file(CONFIGURE OUTPUT "${file}" CONTENT "${text}")
  set_target_properties(highs PROPERTIES SOURCES "${sources};${file}")
  set_source_files_properties("${file}" TARGET_DIRECTORY highs PROPERTIES COMPILE_OPTIONS ${optimisation})
endfunction()

function(batch_highs)
  if(TARGET highs)
    batch(simplex -O2 "simplex/|util/")
    batch(interior -O2 "ipm/ipx/")
    batch(mip -O1 "mip/")
    batch(presolve -O1 "presolve/")
    batch(interface -O1 "lp_data/|model/|interfaces/|parallel/|ipm/Ipx|Highs")
    # iesim poses no quadratic program, uses neither PDLP nor HiPO, and has HiGHS read no files.
    batch(unused -O0 "qpsolver/|pdlp/|io/")
    batch(hipo -O0 "ipm/hipo/")
  endif()
endfunction()

# CMake reads this file more than once.
get_property(is_deferred GLOBAL PROPERTY HIGHS_IS_BATCHED)
if(NOT is_deferred AND CMAKE_VERSION VERSION_GREATER_EQUAL 3.19)
  set_property(GLOBAL PROPERTY HIGHS_IS_BATCHED ON)
  cmake_language(DEFER CALL batch_highs)
endif()
