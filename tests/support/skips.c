#include "skips.h"

#include <regex.h>

#include "documents.h"

static bool is_expected(const char *reason)
{
    const char *pattern = getenv("GTPACK_EXPECTED_SKIPS");
    if (!pattern || !*pattern)
        return true;
    regex_t expected;
    assert_int_equal(regcomp(&expected, pattern, REG_EXTENDED | REG_NOSUB), 0);
    const bool matches = regexec(&expected, reason, 0, NULL, 0) == 0;
    regfree(&expected);
    return matches;
}

void skip_because(const char *reason)
{
    if (!is_expected(reason))
        fail_msg("A skip that was not expected: %s", reason);
    print_message("SKIPPED: %s\n", reason); /* `make test-unit` shows these lines */
    skip();
}
