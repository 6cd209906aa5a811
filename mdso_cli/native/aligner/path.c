/* Follows a read along the target, and notes the gaps on its way.
 *
 * Waves run on for as long as the bases match. Where they stop, the chain's next anchor takes over,
 * and waves run back from it. What the two leave between them is an indel or a poor stretch. */
#include "aligner.h"

enum {
    MAX_CROSSED = 1000, /* bases of a poor stretch that are aligned; the cost is their square */
    MIN_REPLACED = 8,   /* fewer bases beside a long indel count as mismatches */
};

/* Unrelated bases give an edit in two, and so stop this within some 30. Two noisy reads go on. */
static const Extending MATCHING = {.edit_cost = 3, .max_drop = 18, .max_lag = 30};
/* For poor stretches. It may overshoot a little, which the row's ends lose again. */
static const Extending RESEMBLING = {.edit_cost = 2.4f, .max_drop = 30, .max_lag = 30};
static const Extending EXACT = {.max_drop = NO_DROP, .max_lag = 1 << 24};

typedef struct {
    int query, target;
} Point;

static void add_gap(Aligner *aligner, Gap gap) {
    if (gap.size) *PUSH(aligner->rooms.gaps, aligner->gaps, Gap) = gap;
}

static Reach run_waves(Aligner *aligner, Ray query, Ray target, bool ahead, Extending rules) {
    rules.vectors = aligner->vectors;
    Reach reach = extend_traced(query, target, ahead, rules, &aligner->rooms.trace);
    if (reach.edits < 0) out_of_memory();
    return reach;
}

static inline int furthest(const Trace *trace, int edits, int diagonal) {
    const Wave *wave = ITEMS(trace->waves, Wave) + edits;
    uint32_t cell = diagonal - wave->first;
    return cell < (uint32_t)wave->width ? ITEMS(trace->cells, int32_t)[wave->cell + cell]
                                        : UNREACHED;
}

/* Extends from one point towards another. Adds the gaps, left to right, and gives where it ends. */
static Point travel(Aligner *aligner, bool reverse, Point from, Point limit, Extending rules) {
    bool ahead = limit.query + limit.target >= from.query + from.target;
    Ray query = {packed_in(aligner->rooms.packed[reverse]), from.query,
                 abs(limit.query - from.query)};
    Ray target = {packed_in(aligner->rooms.packed_target), from.target,
                  abs(limit.target - from.target)};
    Reach reach = run_waves(aligner, query, target, ahead, rules);

    const Trace *trace = &aligner->rooms.trace;
    int first = aligner->gaps, way = ahead ? 1 : -1, size = 0;
    for (int edits = reach.edits, diagonal = reach.query - reach.target; edits--;
         diagonal -= size) {
        int options[] = {furthest(trace, edits, diagonal + 1), furthest(trace, edits, diagonal) + 1,
                         furthest(trace, edits, diagonal - 1) + 1};
        int at = max(options[0], max(options[1], options[2]));
        /* Of equal ways, one that continues a gap is the likeliest, and then a mismatch. */
        if (options[size + 1] != at) size = options[1] == at ? 0 : options[0] == at ? -1 : 1;
        Point left = {at - (ahead && size > 0), at - diagonal - (ahead && size < 0)};
        add_gap(aligner,
                (Gap){from.query + way * left.query, from.target + way * left.target, size});
    }
    Gap *gaps = aligner->rooms.gaps.items;
    for (int last = aligner->gaps - 1; ahead && first < last; first++, last--) {
        Gap swapped = gaps[first];
        gaps[first] = gaps[last], gaps[last] = swapped;
    }
    return (Point){from.query + way * reach.query, from.target + way * reach.target};
}

/* Joins two points between which the waves found no match. */
static void bridge(Aligner *aligner, bool reverse, Point from, Point to) {
    int bases = to.query - from.query, columns = to.target - from.target;
    int shorter = min(bases, columns), longer = max(bases, columns);
    if (shorter < MIN_REPLACED) {
        add_gap(aligner, (Gap){from.query, from.target, bases - columns});
    } else if (longer <= MAX_CROSSED && 2 * shorter > longer) {
        travel(aligner, reverse, from, to, EXACT);
    } else {
        add_gap(aligner, (Gap){from.query, from.target, -columns});
        add_gap(aligner, (Gap){from.query, to.target, bases});
    }
}

static void end_row(Aligner *aligner, bool reverse, Point start, Point end) {
    add_row(aligner, reverse, (Span){start.query, end.query}, (Span){start.target, end.target});
}

/* Where `travel` would end. */
static Point scout(Aligner *aligner, bool reverse, Point from, Point limit, Extending rules) {
    int gaps = aligner->gaps;
    Point end = travel(aligner, reverse, from, limit, rules);
    aligner->gaps = gaps;
    return end;
}

static inline bool is_far(const Aligner *aligner, Point from, Point to) {
    return min(to.query - from.query, to.target - from.target) > aligner->max_unrelated;
}

/* Starts a row as far before `from` as the bases resemble each other. */
static Point start_row(Aligner *aligner, bool reverse, Point from, Point limit) {
    aligner->gaps = 0;
    Point sure = scout(aligner, reverse, from, limit, MATCHING);
    Point start = travel(aligner, reverse, sure, limit, RESEMBLING);
    travel(aligner, reverse, from, limit, MATCHING);
    return start;
}

/* Adds the rows that the chain gives within `part` of the read, in their order. */
void follow_chain(Aligner *aligner, bool reverse, Span part, const Anchor *chain, int count) {
    Point from = {chain->query, chain->target}, limit = {part.end, aligner->target.size};
    Point start = start_row(aligner, reverse, from, (Point){part.start, 0});
    Point reached = travel(aligner, reverse, from, limit, MATCHING);
    for (const Anchor *anchor = chain + 1; anchor < chain + count; anchor++) {
        if (anchor->query < reached.query || anchor->target < reached.target) continue;
        from = (Point){anchor->query, anchor->target};
        Point back = scout(aligner, reverse, from, reached, MATCHING), onward = reached;
        if (is_far(aligner, reached, back))
            onward = travel(aligner, reverse, reached, back, RESEMBLING);
        if (is_far(aligner, onward, back)) {
            end_row(aligner, reverse, start, onward);
            start = start_row(aligner, reverse, from, onward);
        } else {
            bridge(aligner, reverse, onward, back);
            travel(aligner, reverse, from, reached, MATCHING);
        }
        reached = travel(aligner, reverse, from, limit, MATCHING);
    }
    end_row(aligner, reverse, start, travel(aligner, reverse, reached, limit, RESEMBLING));
}

int edit_distance(Aligner *aligner, Text one, Text other) {
    int second = one.size / 4 + 1;
    uint8_t *packed =
        GROW(aligner->rooms.pair, second + other.size / 4 + 2 * PACKED_MARGIN, uint8_t);
    pack_forward(one.bases, one.size, packed += PACKED_MARGIN);
    pack_forward(other.bases, other.size, packed + second);
    Ray query = {packed, 0, one.size}, target = {packed, 4 * second, other.size};
    return run_waves(aligner, query, target, true, EXACT).edits;
}
