/* Chain the seeds that two reads share into runs along a diagonal. */
#pragma once
#include "bases.h"

/* Costs are in seeds: one seed that overlaps no other scores 1. */
typedef struct {
    int max_gap, max_indel, lookback;
    float gap_cost;                  /* per base between two seeds */
    float drift_cost;                /* per base by which that differs between the reads */
    float indel_opening, indel_cost; /* the same for one long indel, where that is cheaper */
    float min_score;
    int max_missed;    /* seeds of the query in a row; a longer gap is a hole */
    float blind_share; /* of a gap's seeds: if more were skipped, nobody looked for a match there */
} Chaining;

typedef struct {
    int32_t query, target; /* positions, on strands on which the two run the same way */
    int32_t number;        /* of the seed along the query */
} Anchor;

typedef struct {
    float score;
    int32_t previous; /* or -1 */
    bool taken;
} Link;

typedef struct {
    Anchor first, last;
    int32_t matched, missed; /* seeds of the query after the first, outside holes */
    int32_t holes;           /* bases that both reads have there */
} Chain;

/* Let anchor `to` follow `from` if that is better. Returns whether the two are in line. */
static inline bool try_link(const Anchor *anchors, Link *links, int32_t from, int32_t to, int k,
                            const Chaining *rules) {
    int32_t on_query = anchors[to].query - anchors[from].query;
    int32_t on_target = anchors[to].target - anchors[from].target;
    int32_t gap = LESSER(on_query, on_target), indel = abs(on_query - on_target);
    if (gap <= 0 || gap > rules->max_gap || indel > rules->max_indel) return false;
    float drift = indel * rules->drift_cost;
    float score = links[from].score + LESSER(gap, k) * (1.0f / k) - gap * rules->gap_cost -
                  LESSER(drift, rules->indel_opening + indel * rules->indel_cost);
    if (score > links[to].score) links[to].score = score, links[to].previous = from;
    return drift < 0.5f;
}

/* `anchors` are in the query's order. Returns the one at which the best chain ends. */
static inline int32_t link_anchors(const Anchor *anchors, int32_t count, Link *links, int k,
                                   const Chaining *rules) {
    int32_t best = 0;
    for (int32_t to = 0; to < count; to++) {
        links[to] = (Link){1, -1, false};
        int32_t from = to - 1, furthest = GREATER(to - rules->lookback, 0);
        while (from >= furthest && !try_link(anchors, links, from, to, k, rules)) from--;
        /* Stray anchors of a repeat must not hide the chain that leads up to it. */
        if (best < from) try_link(anchors, links, best, to, k, rules);
        if (links[to].score > links[best].score) best = to;
    }
    return best;
}

/* Follow the links back to an anchor that a better chain took. False if too little is left.
   `skipped_before` counts, by an anchor's number, the query's seeds that were too common to use. */
static inline bool take_chain(const Anchor *anchors, Link *links, int32_t last,
                              const int32_t *skipped_before, const Chaining *rules, Chain *chain) {
    if (links[last].taken) return false;
    links[last].taken = true;
    *chain = (Chain){.last = anchors[last]};
    int32_t at = last;
    for (int32_t from; (from = links[at].previous) >= 0 && !links[from].taken; at = from) {
        links[from].taken = true;
        int32_t one = anchors[from].number, other = anchors[at].number;
        int32_t missed = abs(other - one) - 1;
        if (missed <= rules->max_missed) {
            chain->matched++, chain->missed += missed;
            continue;
        }
        int32_t skipped = abs(skipped_before[other] - skipped_before[one]);
        if (skipped <= rules->blind_share * (skipped + missed))
            chain->holes += LESSER(anchors[at].query - anchors[from].query,
                                   anchors[at].target - anchors[from].target);
    }
    chain->first = anchors[at];
    return links[last].score - links[at].score + 1 >= rules->min_score;
}
