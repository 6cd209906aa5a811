/* Finds where a linear molecule ends.
 *
 * The draft ends where one read does: a little short, or in its adapter. An adapter leads each
 * read, so at either end only one strand has it. The template is therefore cut back to a safe
 * column and grown again base by base, for as long as the reads of both strands agree.
 *
 * A transposase starts reads inside the molecule, so nearly all that reach an end run towards it.
 * Those have no adapter there, and then decide alone. */

#include "pileup.h"

enum {
    MAX_ADAPTER = 150, /* with a barcode and its flanks */
    RUN_UP = 20,       /* columns before the cut, in which all reads are still on the molecule */
    MIN_READS = 5,     /* with fewer, the contig may end for want of reads */
    MAX_GROWTH = MAX_GROWN - MAX_ADAPTER - RUN_UP, /* past the end of the draft */
    MAX_TAIL = MAX_GROWN + MAX_GROWN / 4,          /* insertions lengthen a read */
};

/* A read's bases past the cut, and the edit distance of each prefix from what has been grown. */
typedef struct {
    char bases[MAX_TAIL];
    int16_t distances[MAX_TAIL + 1];
    int size;
    bool outward;
} Tail;

static bool runs_outward(const Read *read, int direction) {
    return read->reverse == (direction < 0);
}

static int take_tails(Pile *pile, int column, int direction, bool both, Tail *tails) {
    int count = 0;
    for (int i = 0; i < pile->read_count && count < MAX_VOICES; i++) {
        Read *read = &pile->reads[i];
        int offset = offset_at(read, column);
        if (offset == UNALIGNED || !(both || runs_outward(read, direction))) continue;
        Tail *tail = &tails[count++];
        tail->outward = runs_outward(read, direction);
        tail->size = min(direction > 0 ? read->text.size - offset : offset, MAX_TAIL);
        for (int j = 0; j < tail->size; j++)
            tail->bases[j] = read->text.bases[direction > 0 ? offset + j : offset - 1 - j];
        for (int j = 0; j <= tail->size; j++) tail->distances[j] = j;
    }
    return count;
}

/* Shares the tail's vote among the bases that follow its best prefixes. False if it is used up. */
static bool vote(const Tail *tail, float *votes) {
    int least = MAX_TAIL, ties = 0;
    for (int j = 0; j <= tail->size; j++) least = min(least, tail->distances[j]);
    if (tail->distances[tail->size] == least) return false;
    for (int j = 0; j < tail->size; j++) ties += tail->distances[j] == least;
    for (int j = 0; j < tail->size; j++)
        if (tail->distances[j] == least) votes[letter_code(tail->bases[j])] += 1.f / ties;
    return true;
}

static void advance(Tail *tail, char base) {
    int16_t *distances = tail->distances, diagonal = distances[0]++;
    for (int j = 1; j <= tail->size; j++) {
        int best =
            min(diagonal + (tail->bases[j - 1] != base), 1 + min(distances[j], distances[j - 1]));
        diagonal = distances[j], distances[j] = best;
    }
}

/* The outermost column that enough reads, of `both` strands or the outward one, are aligned to; or
 * UNALIGNED. */
static int last_shared_column(Pile *pile, int edge, int direction, bool both) {
    for (int inward = 0; inward <= min(MAX_ADAPTER, pile->template.size / 2 - RUN_UP); inward++) {
        int column = edge - direction * inward, strands[2] = {0};
        for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++)
            strands[runs_outward(read, direction)] += offset_at(read, column) != UNALIGNED;
        int fewer = min(strands[0], strands[1]), all = strands[0] + strands[1];
        if (both ? all >= MIN_READS && fewer && 8 * fewer >= all : strands[1] >= MIN_READS)
            return column;
    }
    return UNALIGNED;
}

/* Share of a strand's reads that must agree. Unrelated bases reach about 0.4, noisy reads 0.8. */
static const float AGREEMENT = 0.6f;
static const float MAX_DROP = 5; /* growth stops some twenty bases after they last agreed */

/* Sets `column` to where the template is cut at its start (`direction` -1) or end (1), and `grown`
 * to the bases that follow outwards. Where the reads show no end, nothing is cut or grown. */
void settle_end(Pile *pile, int direction, End end, int *column, Called *grown) {
    int edge = *column = direction > 0 ? pile->template.size : 0;
    grown->size = 0;
    bool both = end == BOTH_STRANDS;
    int shared = last_shared_column(pile, edge, direction, both);
    if (shared == UNALIGNED) return;
    Tail tails[MAX_VOICES];
    int cut = shared - direction * RUN_UP, count = take_tails(pile, cut, direction, both, tails);
    int limit = abs(edge - cut) + MAX_GROWTH, size = 0, best_size = 0;
    float score = 0, best_score = 0;
    while (size < limit && score > best_score - MAX_DROP) {
        float votes[2][OTHER + 1] = {{0}};
        int voters[2] = {0}, winner = 0;
        for (Tail *tail = tails; tail < tails + count; tail++)
            voters[tail->outward] += vote(tail, votes[tail->outward]);
        /* With no other strand to object, a minority's adapter must not pass for the molecule. */
        if (both ? !voters[0] || !voters[1] : 2 * voters[1] <= count) break;
        if (voters[0] + voters[1] < MIN_DEPTH) break;
        for (int code = 1; code < OTHER; code++)
            if (votes[0][code] + votes[1][code] > votes[0][winner] + votes[1][winner])
                winner = code;
        float inward = both ? votes[0][winner] / voters[0] : 1;
        float outward = votes[1][winner] / voters[1];
        score += (inward < outward ? inward : outward) - AGREEMENT;
        /* Each read that agrees, beyond those that do not, halves the chance of an error. */
        float lead = 2 * (votes[0][winner] + votes[1][winner]) - voters[0] - voters[1];
        grown->qualities[size] = phred(1 / (1 + exp2f(lead)));
        grown->bases[size++] = LETTERS[winner];
        if (score > best_score) best_score = score, best_size = size;
        for (Tail *tail = tails; tail < tails + count; tail++) advance(tail, LETTERS[winner]);
    }
    /* If the reads run on together, the contig ends at a repeat or a hairpin. */
    if (best_size > limit - RUN_UP) return;
    *column = cut, grown->size = best_size;
}
