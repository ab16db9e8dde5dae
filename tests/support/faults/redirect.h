/* Sends a shared library's calls elsewhere, which the linker's --wrap cannot do. */
#ifndef TESTS_FAULTS_REDIRECT_H
#define TESTS_FAULTS_REDIRECT_H

#include <stdbool.h>

/* Loads `library`, whose calls of `name` then go to `function`. False if it makes none. */
bool redirect_calls(const char *library, const char *name, void (*function)(void));

#endif
