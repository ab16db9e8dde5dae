/* A C test that cannot run says why. */
#ifndef TESTS_SKIPS_H
#define TESTS_SKIPS_H

/* Skips the running test. Where GTPACK_EXPECTED_SKIPS is set and does not match the reason, the
 * test fails instead. */
void skip_because(const char *reason);

#endif
