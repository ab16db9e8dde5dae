/* Holds the Lua that does each call of the storage inside Redis, in one step and one round trip.
 *
 * The script takes the prefix of all keys, the channel of notices, the name of a call and then that
 * call's own arguments. It returns a list of text. These are the keys, after the prefix:
 *
 *     value:KEY    a hash of `version` and `bytes`
 *     queue:NAME   a list of items
 *     queues       a sorted set of the names of the queues that have items
 *     lease:NAME   the token of a queue's lease
 *     set:KEY      a sorted set of members, each scored with the time at which it expires
 *     serial       the last number that was given out as a version or a token */
#ifndef GT_HOST_STORAGE_REDIS_SCRIPT_H
#define GT_HOST_STORAGE_REDIS_SCRIPT_H

extern const char gt_redis_script[];

#endif
