# Seeds bugs into a copy of lib/, so that the shipped code needs no hook for them.
#
# A table of mutants is a CMake file that calls `mutant` and then `substitute`:
#
#     mutant(ignore-base bounded chain "a suffix is read without all of its base")
#     substitute(detail/bounded/slots.hpp "base > prefix.length" "false")
#
# The copy is included as <mutated/...>, and lives in the namespace confree::mutated. In it, that
# expression reads
#
#     (::confree::mutants::active_substitution == 3 ? (false) : (base > prefix.length))
#
# So one instance of a template serves all mutants. The copy is made when CMake configures, so that
# clang-tidy finds it without a build, and again whenever a header of lib/ or the table changes.

# mutant(NAME TARGET PROPERTY SUMMARY) begins a mutant of that target, which must break that property.
function(mutant name target property summary)
    set(row "        {{\"${name}\", \"${property}\", \"${summary}\"}, \"${target}\"},\n")
    math(EXPR mutant_index "${mutant_index} + 1")
    string(APPEND mutant_rows "${row}")
    set(mutant_name ${name})
    return(PROPAGATE mutant_index mutant_name mutant_rows)
endfunction()

# unlisted_mutant(NAME) begins a mutant that joins no suite. A test asks for it by name.
macro(unlisted_mutant name)
    mutant(${name} "" "" "")
endmacro()

# substitute(HEADER ORIGINAL WRONG [WITHIN CONTEXT]) makes the current mutant evaluate the expression
# WRONG in place of ORIGINAL. The header must hold the text ORIGINAL exactly once; or else CONTEXT
# once, and that ORIGINAL once. Mutants may share an expression, and one may lie inside another.
function(substitute header original wrong)
    cmake_parse_arguments(PARSE_ARGV 3 given "" WITHIN "")
    if(NOT DEFINED given_WITHIN)
        set(given_WITHIN "${original}")
    endif()
    if(NOT header IN_LIST headers)
        message(FATAL_ERROR "The mutant ${mutant_name} changes ${header}, which is not in ${library}.")
    endif()
    file(READ ${library}/${header} text)
    confree_find_once("${text}" "${given_WITHIN}" lib/include/confree/${header} context_start)
    confree_find_once("${given_WITHIN}" "${original}" "its WITHIN text" offset)
    string(LENGTH "${original}" length)
    math(EXPR start "${context_start} + ${offset}")
    math(EXPR end "${start} + ${length}")

    # A substitution is two insertions. Each has a key, OFFSET-RANK-NUMBER, and they are made in
    # descending order of keys. The rank puts a longer expression around a shorter one.
    list(LENGTH insertions_${header} number)
    math(EXPR rank "100000 - ${length}")
    set(before ${start}-${rank}-${number})
    set(after ${end}-0-${number})
    list(APPEND insertions_${header} ${before} ${after})
    set(text_${header}_${before}
        "(::confree::mutants::active_substitution == ${mutant_index} ? (${wrong}) : (")
    set(text_${header}_${after} "))")
    return(PROPAGATE insertions_${header} text_${header}_${before} text_${header}_${after})
endfunction()

function(confree_find_once text wanted place result)
    string(FIND "${text}" "${wanted}" first)
    string(FIND "${text}" "${wanted}" last REVERSE)
    if(first EQUAL -1)
        set(fault "is not in ${place}. Give the mutant the text that stands there now")
    elseif(NOT first EQUAL last)
        set(fault "is in ${place} more than once. Choose one place with WITHIN \"a longer text\"")
    else()
        set(${result} ${first} PARENT_SCOPE)
        return()
    endif()
    message(FATAL_ERROR "The mutant ${mutant_name} looks for\n  ${wanted}\nwhich ${fault}.")
endfunction()

# Writes the copy with the mutants of that table to FOLDER/include/mutated/. The variable named by
# `rows` receives the table as C++ initialisers of confree::mutants::Substitution.
function(confree_mutated_copy table folder rows)
    set(library ${PROJECT_SOURCE_DIR}/lib/include/confree)
    file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${library} ${library}/*.hpp)
    set(mutant_index -1)
    set(mutant_rows "")
    include(${table})
    set(${rows} "${mutant_rows}" PARENT_SCOPE)

    foreach(header IN LISTS headers)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${library}/${header})
        file(READ ${library}/${header} text)
        list(SORT insertions_${header} COMPARE NATURAL ORDER DESCENDING)
        foreach(key IN LISTS insertions_${header})
            string(REGEX MATCH "^[0-9]+" offset ${key})
            string(SUBSTRING "${text}" 0 ${offset} head)
            string(SUBSTRING "${text}" ${offset} -1 tail)
            set(text "${head}${text_${header}_${key}}${tail}")
        endforeach()
        string(REPLACE "#include <confree/" "#include <mutated/" text "${text}")
        string(REPLACE "namespace confree" "namespace confree::mutated" text "${text}")
        string(PREPEND text "/* Generated from lib/ and ${table}. */ ")
        # This leaves an unchanged file alone, so that nothing is rebuilt.
        file(CONFIGURE OUTPUT ${folder}/include/mutated/${header} CONTENT "@text@" @ONLY)
    endforeach()
endfunction()
