/* Counts, for each column, how the aligned reads differ from it, and marks the tandem repeats. */
#include "pileup.h"

enum {
    SURE_RUN = 11,     /* bases that match in a row, or recur, hardly do so by chance */
    MAX_PERIOD = 1024, /* a k-mer that recurs within this is taken to be in a tandem repeat */
    MAX_BREAK = 32,    /* bases of it without such a k-mer, as errors cause */
    HASH_BITS = 15,
};

static void mark_copy(uint16_t *periods, int start, int period) {
    int from = start, reach = max(from - MAX_BREAK, 0);
    while (from > reach && !periods[from - 1]) from--;
    if (from == reach) from = start;
    for (; from < start + SURE_RUN; from++)
        if (!periods[from] || period < periods[from]) periods[from] = period;
}

static void mark_repeats(Pile *pile) {
    Text template = pile->template;
    pile->periods = GROW(pile->rooms.periods, template.size + 1, uint16_t);
    memset(pile->periods, 0, (template.size + 1) * sizeof(uint16_t));
    int *latest = GROW(pile->rooms.latest, 1 << HASH_BITS, int);
    memset(latest, 0, sizeof(int) << HASH_BITS);
    uint32_t kmer = 0;
    for (int end = 1; end <= template.size; end++) {
        kmer = (kmer << 2 | code_of(template.bases[end - 1])) & ((1 << 2 * SURE_RUN) - 1);
        int *copy = latest + (kmer * 0x9E3779B1u >> (32 - HASH_BITS)), period = end - *copy;
        const char *bases = template.bases + end;
        if (*copy >= SURE_RUN && period <= MAX_PERIOD &&
            !memcmp(bases - SURE_RUN, bases - period - SURE_RUN, SURE_RUN)) {
            mark_copy(pile->periods, *copy - SURE_RUN, period);
            mark_copy(pile->periods, end - SURE_RUN, period);
        }
        *copy = end;
    }
}

static void tally_insertion(Column *tally, const char *bases, int size) {
    unsigned seen = 0;
    for (int at = 0; at < size; at++) {
        int code = letter_code(bases[at]);
        tally->inserted[code] += !(seen >> code & 1);
        seen |= 1 << code;
    }
    tally->long_insertions += size > 1;
    tally->edits++;
}

/* Depths are noted as steps up and down, and added up afterwards. */
static void tally_read(Read *read, Column *tallies, int columns) {
    int first = max(read->first, 0), last = min(read->last, columns);
    if (first >= last) return;
    tallies[first].depth++, tallies[last].depth--;
    tallies[first].reverse_depth += read->reverse, tallies[last].reverse_depth -= read->reverse;
    for (rewind_read(read); read->step < read->step_count && read->column < last; next_step(read)) {
        Step step = read->steps[read->step];
        const char *bases = read->text.bases + read->offset;
        int from = max(read->column, 0), to = min(read->column + columns_of(step), columns);
        if (kind_of(step) == MATCH) {
            if (to - from < SURE_RUN) continue;
            tallies[from + SURE_RUN / 2].anchored++, tallies[to - SURE_RUN / 2 + 1].anchored--;
        } else if (kind_of(step) == INSERTION) {
            if (read->column >= 0) tally_insertion(tallies + from, bases, length_of(step));
        } else {
            for (Column *tally = tallies + from; tally < tallies + max(to, from); tally++) {
                if (kind_of(step) == DELETION)
                    tally->deleted++;
                else
                    tally->replaced[letter_code(bases[tally - tallies - read->column])]++;
                tally->edits++;
            }
        }
    }
    rewind_read(read);
}

/* A read's alignment may begin before the template, and end behind it. */
void tally_reads(Pile *pile) {
    int columns = pile->template.size;
    Column *tallies = pile->tallies = GROW(pile->rooms.tallies, columns + 1, Column);
    memset(tallies, 0, (columns + 1) * sizeof *tallies);
    for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++) {
        read->steps = ITEMS(pile->aligner.rooms.steps, Step) + read->first_step;
        tally_read(read, tallies, columns);
    }
    for (Column *tally = tallies; tally < tallies + columns; tally++) {
        tally[1].depth += tally->depth, tally[1].reverse_depth += tally->reverse_depth;
        tally[1].anchored += tally->anchored;
    }
    mark_repeats(pile);
}
