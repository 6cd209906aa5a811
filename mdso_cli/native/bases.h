/* Growing arrays, and bases at two bits each. */
#pragma once
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

typedef struct {
    void *items;
    size_t bytes;
} Room;

/* Keeps what the room holds. NULL if memory has run out. */
static inline void *reserve(Room *room, size_t count, size_t size) {
    size_t needed = (count + 1) * size;
    if (needed > room->bytes) {
        void *larger = realloc(room->items, needed + needed / 2);
        if (!larger) return NULL;
        *room = (Room){larger, needed + needed / 2};
    }
    return room->items;
}

static inline void release(Room *rooms, size_t count) {
    while (count--) free(rooms[count].items);
}

/* Frees a struct that holds nothing but rooms. */
#define RELEASE(rooms) release((Room *)&(rooms), sizeof(rooms) / (sizeof(Room)))

/* A, C, T and G are 0 to 3, so `^ 2` complements. Any other letter counts as one of them. */
static inline uint64_t code_of(char base) { return base >> 1 & 3; }

/* Packed bases need this many spare bytes on both sides, as they are loaded a vector at a time. */
enum { PACKED_MARGIN = 32, WORD_BASES = 28 };

static inline void pack_forward(const char *text, int32_t length, uint8_t *packed) {
    int32_t at = 0;
    for (; at + 4 <= length; at += 4) {
        uint32_t four;
        memcpy(&four, text + at, 4);
        packed[at / 4] = (four >> 1 & 0x03030303) * 0x01041040 >> 24;
    }
    if (at < length) packed[at / 4] = 0;
    for (; at < length; at++) packed[at / 4] |= code_of(text[at]) << at % 4 * 2;
}

static inline void pack_reversed(const char *text, int32_t length, uint8_t *packed) {
    int32_t at = 0;
    for (; at + 4 <= length; at += 4) {
        uint32_t four;
        memcpy(&four, text + length - 4 - at, 4);
        packed[at / 4] = ((four >> 1 & 0x03030303) * 0x40100401 >> 24) ^ 0xAA;
    }
    if (at < length) packed[at / 4] = 0;
    for (; at < length; at++) packed[at / 4] |= (code_of(text[length - 1 - at]) ^ 2) << at % 4 * 2;
}

/* The bases from `at` on, the first in the lowest bits. */
static inline uint64_t word_from(const uint8_t *packed, int64_t at) {
    uint64_t word;
    memcpy(&word, packed + (at >> 2), 8);
    return word >> (at & 3) * 2;
}

/* The bases before `at`, the last in the highest bits. */
static inline uint64_t word_before(const uint8_t *packed, int64_t at) {
    uint64_t word;
    memcpy(&word, packed + (at >> 2) - 7, 8);
    return word << (8 - (at & 3) * 2);
}
