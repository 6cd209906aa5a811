/* Extends seeded pairs of sequences, and prints a line for each: what plain dynamic programming
 * gives, and what the scalar and the vector kernel give. It needs no Python, so it cross-compiles.
 */
#include <stdio.h>

#include "extend.h"

enum { PAIRS = 300, LONGEST = 700 };

static uint32_t draw(uint32_t below) {
    static uint64_t state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return (state >> 33) % below;
}

static int edit_distance(const char *a, int a_size, const char *b, int b_size) {
    int row[2 * LONGEST + 1];
    for (int j = 0; j <= b_size; j++) row[j] = j;
    for (int i = 1; i <= a_size; i++)
        for (int j = 1, diagonal = row[0]++; j <= b_size; j++) {
            int best = LESSER(LESSER(row[j], row[j - 1]) + 1, diagonal + (a[i - 1] != b[j - 1]));
            diagonal = row[j], row[j] = best;
        }
    return row[b_size];
}

int main(void) {
    if (!has_vectors()) return 0;
    Trace trace = {0};
    for (int pair = 0; pair < PAIRS; pair++) {
        char a[LONGEST], b[2 * LONGEST];
        int a_size = 1 + draw(LONGEST), b_size = 0, percent = draw(25), letters = 2 + draw(3);
        for (int at = 0; at < a_size; at++) {
            b[b_size++] = a[at] = "ACGT"[draw(letters)];
            if ((int)draw(100) >= percent) continue;
            b_size += draw(3) - 1; /* a deletion, a substitution or an insertion */
            if (b_size) b[b_size - 1] = "ACGT"[draw(4)];
        }
        uint8_t packed[2][LONGEST / 2 + 2 * PACKED_MARGIN + 1] = {{0}};
        pack_forward(a, a_size, packed[0] + PACKED_MARGIN);
        pack_forward(b, b_size, packed[1] + PACKED_MARGIN);
        bool ahead = pair % 2;
        Ray query = {packed[0] + PACKED_MARGIN, ahead ? 0 : a_size, a_size};
        Ray target = {packed[1] + PACKED_MARGIN, ahead ? 0 : b_size, b_size};

        printf("%d", edit_distance(a, a_size, b, b_size));
        for (int vectors = 0; vectors < 2; vectors++) {
            Extending exact = {3, NO_DROP, 2 * LONGEST, vectors}, banded = {3, 40, 14, vectors};
            Reach reach = extend(query, target, ahead, banded);
            printf(" %d %d %d %d", extend_traced(query, target, ahead, exact, &trace).edits,
                   reach.query, reach.target, reach.edits);
        }
        printf("\n");
    }
    RELEASE(trace);
}
