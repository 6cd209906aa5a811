/* A way out of deep calls when memory runs out. All memory is in rooms, which the caller frees. */
#include <setjmp.h>

#include "aligner.h"

static _Thread_local jmp_buf way_out;

void out_of_memory(void) { longjmp(way_out, 1); }

/* False if memory ran out. */
bool guarded(void (*work)(void *), void *state) {
    if (setjmp(way_out)) return false;
    work(state);
    return true;
}
