/* Extends noisy pairs of sequences that part at a known base, or never. Prints a line for each:
 * that base of the query, and the base and edits that waves reach without and with skimming. */
#include "skim.h"

#include "pairs.h"

int main(void) {
    for (int number = 0; number < PAIRS; number++) {
        Pair pair;
        bool ahead = number % 2;
        draw_pair(&pair, 10 + draw(15), 4, number % 4 < 2 ? 300 : 0, ahead);
        Extending rules = {2.8f, 40, 14, true};
        Reach plain = extend(pair.query, pair.target, ahead, rules);
        Reach skimmed = skim_and_extend(pair.query, pair.target, ahead, rules);
        printf("%d %d %d %d %d\n", pair.related, plain.query, plain.edits, skimmed.query,
               skimmed.edits);
    }
}
