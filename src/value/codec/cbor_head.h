/* The first byte of a CBOR item has three bits of major type, and then five bits of detail. */
#ifndef GT_VALUE_CODEC_CBOR_HEAD_H
#define GT_VALUE_CODEC_CBOR_HEAD_H

/* gt_cbor_kind starts with the same six values. */
enum {
    GT_CBOR_MAJOR_UINT,
    GT_CBOR_MAJOR_NEGATIVE,
    GT_CBOR_MAJOR_BYTES,
    GT_CBOR_MAJOR_TEXT,
    GT_CBOR_MAJOR_LIST,
    GT_CBOR_MAJOR_MAP,
    GT_CBOR_MAJOR_TAG,
    GT_CBOR_MAJOR_SIMPLE
};

enum {
    GT_CBOR_FALSE = 20, /* these four are the details of simple values */
    GT_CBOR_TRUE,
    GT_CBOR_NIL,
    GT_CBOR_UNDEFINED,
    GT_CBOR_ONE_BYTE, /* the size of the argument that follows */
    GT_CBOR_TWO_BYTES,
    GT_CBOR_FOUR_BYTES,
    GT_CBOR_EIGHT_BYTES,
    GT_CBOR_NO_LENGTH = 31,
    GT_CBOR_BREAK = 0xFF /* this is a whole first byte */
};

#endif
