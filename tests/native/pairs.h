/* Seeded pairs of related sequences. They need no Python, so that the tests cross-compile. */
#pragma once
#include <stdio.h>

#include "wave.h"

enum { PAIRS = 300, LONGEST = 700, ROOM = 3 * LONGEST };

typedef struct {
    char text[2][ROOM];
    uint8_t packed[2][ROOM / 4 + 2 * PACKED_MARGIN + 1];
    int related; /* bases of the query */
    Ray query, target;
} Pair;

static uint32_t draw(uint32_t below) {
    static uint64_t state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return (state >> 33) % below;
}

/* Seen from its rays, a pair differs in so many `percent`, and then has `unrelated` bases. */
static void draw_pair(Pair *pair, int percent, int letters, int unrelated, bool ahead) {
    *pair = (Pair){.related = 1 + draw(LONGEST)};
    char *a = pair->text[0], *b = pair->text[1];
    int sizes[2] = {pair->related, 0};
    for (int at = 0; at < pair->related; at++) {
        b[sizes[1]++] = a[at] = "ACGT"[draw(letters)];
        if ((int)draw(100) >= percent) continue;
        int change = (int)draw(3) - 1; /* a deletion, a substitution or an insertion */
        sizes[1] += change;
        if (change >= 0) b[sizes[1] - 1] = "ACGT"[draw(4)];
    }
    for (int side = 0; side < 2; side++) {
        for (int at = 0; at < unrelated; at++) pair->text[side][sizes[side]++] = "ACGT"[draw(4)];
        uint8_t *packed = pair->packed[side] + PACKED_MARGIN;
        (ahead ? pack_forward : pack_reversed)(pair->text[side], sizes[side], packed);
        *(side ? &pair->target : &pair->query) =
            (Ray){packed, ahead ? 0 : sizes[side], sizes[side]};
    }
}
