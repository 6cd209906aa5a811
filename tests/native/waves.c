/* Extends seeded pairs of sequences, and prints a line for each: what plain dynamic programming
 * gives, and what the scalar and the vector kernel give. */
#include "extend.h"
#include "pairs.h"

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
    for (int number = 0; number < PAIRS; number++) {
        Pair pair;
        bool ahead = number % 2;
        draw_pair(&pair, draw(25), 2 + number % 3, 0, ahead);
        Ray query = pair.query, target = pair.target;

        printf("%d", edit_distance(pair.text[0], query.room, pair.text[1], target.room));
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
