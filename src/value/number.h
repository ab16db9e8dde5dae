/* Converts numbers to and from text, in the same way in every locale. */
#ifndef GT_VALUE_NUMBER_H
#define GT_VALUE_NUMBER_H

#include "value/value.h"

typedef struct gt_number_text {
    char text[48];
} gt_number_text;

/* Writes an integer in decimal. A float gets the fewest digits that read back as the same value,
 * with a point or an exponent: "2.0", "0.00001", "1e-6", "1e+16". One that is not finite is
 * "null". */
gt_number_text gt_number_format(const gt_value *number);

/* Reads a decimal float whose form the caller has checked. Returns false if it is too large. */
bool gt_float_parse(const char *text, double *number);

#endif
