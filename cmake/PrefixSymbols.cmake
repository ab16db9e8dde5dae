# Renames in the archive LIBRARY all that OBJECTS define, so that a program which links it may have
# its own BLAKE3, libdeflate, llhttp or yyjson.

cmake_minimum_required(VERSION 3.22)

execute_process(COMMAND ${NM} --portability --extern-only --defined-only ${OBJECTS}
                OUTPUT_VARIABLE text ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "\n[A-Za-z0-9_]+ " symbols "${text}")
list(REMOVE_DUPLICATES symbols)
list(TRANSFORM symbols REPLACE "\n(.+) " "--redefine-sym=\\1=gt_own_\\1")
execute_process(COMMAND ${OBJCOPY} ${symbols} ${LIBRARY} COMMAND_ERROR_IS_FATAL ANY)
