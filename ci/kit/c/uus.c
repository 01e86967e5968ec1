/* The part of a C adapter that can stay as it is: the line protocol, a virtual clock,
 * coverage and the check for leaks. Build it without coverage and without sanitizers. */
#define _POSIX_C_SOURCE 200809L

#include "uus.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Each is null if the program is linked without it. */
#define OPTIONAL __attribute__((weak))
OPTIONAL void uus_ask(const char *words);
OPTIONAL int __lsan_do_recoverable_leak_check(void);
OPTIONAL int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t), void (*)(const volatile void *));

/* Naming the frames of a stack takes a sanitizer far longer than all the rest of a crash.
 * On Linux uusfuzz has addr2line name them, once for each address. */
#ifdef __linux__
#define SYMBOLIZE "symbolize=0"
#else
#define SYMBOLIZE "symbolize=1"
#endif

const char *__asan_default_options(void) {
    return SYMBOLIZE ":handle_abort=1:handle_sigill=1:detect_stack_use_after_return=1:leak_check_at_exit=0:quarantine_size_mb=16";
}

const char *__ubsan_default_options(void) { return SYMBOLIZE ":halt_on_error=1:print_stacktrace=1"; }

static FILE *answers;

static void put_hex(const uint8_t *octets, size_t size) {
    for (size_t i = 0; i < size; i++) {
        putc_unlocked("0123456789abcdef"[octets[i] >> 4], answers);
        putc_unlocked("0123456789abcdef"[octets[i] & 15], answers);
    }
}

/* ---- Coverage ---- */

enum {
    POINTS = 1 << 18,     /* of each kind; two that fall together count as one */
    SITES = 1 << 16,      /* the same for comparisons */
    PAIRS_PER_SITE = 4,   /* a loop compares too many to tell them all */
    MAX_PAIRS = 4096,     /* each may take two of the 10,000 lines of an answer */
    MAX_OPERAND = 64,     /* octets */
    MAX_RUN = 32,
    MAX_STREAK = 64,
    POINTS_PER_LINE = 1000,
};

/* Points reached since the reset that uusfuzz has not been told of. */
struct points {
    enum { UNSEEN, PENDING, TOLD } state[POINTS];
    uint32_t pending[POINTS], count;
};

/* A feature is an edge taken so many times in one request, or a comparison that held so many times in a row. */
static struct points edges, features;

/* A count that starts anew with each request. */
struct counter {
    uint32_t request, value;
};

static struct counter passes[POINTS], streaks[SITES];

static struct pair {
    uint32_t slot, site, turn;
    bool has_constant; /* Its second operand is one. */
    bool is_run;
    uint8_t sizes[2], operands[2][MAX_OPERAND];
} pairs[MAX_PAIRS];
static uint16_t pair_in_slot[SITES];
static uint32_t pair_count;

static bool in_stack;
static uint32_t request, request_at_reset, last_block;

static uint32_t mix(uint64_t a, uint64_t b) {
    const uint64_t odd = 0x9E3779B97F4A7C15;
    uint64_t h = a * odd;
    return (uint32_t)(((h ^ h >> 32) + b) * odd >> 32);
}

/* An offset stays the same when the adapter is started again, and an address does not. */
static uint32_t site_of(const void *address) { return mix((uintptr_t)address - (uintptr_t)uus_send, 0); }

#define CALLER site_of(__builtin_return_address(0))

static uint32_t *value_of(struct counter *counter) {
    if (counter->request != request)
        *counter = (struct counter){request, 0};
    return &counter->value;
}

static void reach(struct points *points, uint32_t hash) {
    uint32_t point = hash % POINTS;
    if (points->state[point] == UNSEEN) {
        points->state[point] = PENDING;
        points->pending[points->count++] = point;
    }
}

static void forget_pending(struct points *points) {
    while (points->count > 0)
        points->state[points->pending[--points->count]] = UNSEEN;
}

static void tell_pending(struct points *points, const char *kind) {
    while (points->count > 0) {
        fputs(kind, answers);
        for (int n = 0; n < POINTS_PER_LINE && points->count > 0; n++) {
            uint32_t point = points->pending[--points->count];
            points->state[point] = TOLD;
            fprintf(answers, " %x", (unsigned)point);
        }
        fputc('\n', answers);
    }
}

static bool is_uniform(const uint8_t *octets, size_t size) { return memcmp(octets, octets + 1, size - 1) == 0; }

static void tell_pairs(void) {
    for (const struct pair *pair = pairs; pair < pairs + pair_count; pair++) {
        /* A run with one side that never changes is a counter and its bound. */
        if (pair->is_run && (is_uniform(pair->operands[0], pair->sizes[0]) || is_uniform(pair->operands[1], pair->sizes[1])))
            continue;
        for (int had = 0; had < (pair->has_constant ? 1 : 2); had++) {
            fputs("compared ", answers);
            put_hex(pair->operands[had], pair->sizes[had]);
            fputc(' ', answers);
            put_hex(pair->operands[!had], pair->sizes[!had]);
            fprintf(answers, " %x %u\n", (unsigned)(pair->site % POINTS), (unsigned)pair->turn);
        }
    }
}

void __sanitizer_cov_trace_pc(void) {
    if (!in_stack)
        return;
    uint32_t block = CALLER, edge = mix(last_block, block);
    uint32_t times = ++*value_of(&passes[edge % POINTS]);
    last_block = block;
    if (times == 1)
        reach(&edges, edge);
    else if ((times & (times - 1)) == 0)
        reach(&features, mix(edge, times));
}

/* Returns the site of a comparison, which differs for each octet that a loop has matched so far. */
static uint32_t follow_streak(uint32_t site, bool equal) {
    uint32_t *streak = value_of(&streaks[site % SITES]), step = mix(site, *streak);
    if (equal)
        reach(&features, step);
    *streak = equal ? *streak + (*streak < MAX_STREAK) : 0;
    return step;
}

/* Returns the place for a pair of operands, or null if there is none left. A pair that nearly
 * matches is rare, and does not share a place with the common ones. */
static struct pair *pair_for(uint32_t site, uint32_t operands_hash, int differing_octets) {
    uint32_t slot = mix(mix(site, (uint64_t)differing_octets), operands_hash % PAIRS_PER_SITE) % SITES, at = pair_in_slot[slot];
    if (at >= pair_count || pairs[at].slot != slot) {
        if (pair_count == MAX_PAIRS)
            return NULL;
        pair_in_slot[slot] = (uint16_t)(at = pair_count++);
        pairs[at].turn = 0;
    }
    uint32_t turn = request - request_at_reset;
    if (pairs[at].turn != turn || pairs[at].site != site)
        pairs[at] = (struct pair){.slot = slot, .site = site, .turn = turn};
    return &pairs[at];
}

/* Returns how many octets of a number are more than zeros or the extension of a sign. */
static int significant_octets(uint64_t value, int size) {
    bool negative = size > 2 && value >> (8 * size - 16) == 0xFFFF;
    while (size > 1 && (negative ? (value >> (8 * size - 9) & 0x1FF) == 0x1FF : value >> (8 * size - 8) == 0))
        size--;
    return size;
}

/* A loop that compares one octet after another is also told as one comparison of them all. */
static void extend_run(uint32_t site, uint8_t a, uint8_t b) {
    struct pair *run = pair_for(mix(site, UINT64_MAX), 0, 0);
    if (run && run->sizes[0] < MAX_RUN && run->sizes[0] == run->sizes[1]) {
        run->operands[0][run->sizes[0]++] = a;
        run->operands[1][run->sizes[1]++] = b;
        run->is_run = true;
    }
}

static void compare_numbers(uint32_t site, uint64_t a, uint64_t b, int size, bool b_is_constant) {
    /* The checks of UBSan compare addresses, which differ from run to run. */
    bool are_addresses = (a | b) >> 32 != 0 && (a == 0 || b == 0 || (a ^ b) >> 16 == 0);
    if (!in_stack)
        return;
    int size_a = significant_octets(a, size), size_b = significant_octets(b, size);
    if (size < 8 && size_a == 1 && size_b == 1 && !b_is_constant)
        extend_run(site, (uint8_t)a, (uint8_t)b);
    /* Those of pointers also hold many times in a row, and that is no progress. */
    if (size < 8)
        site = follow_streak(site, a == b);
    else if (a == b)
        reach(&features, site);
    struct pair *pair = a == b || are_addresses ? NULL : pair_for(site, mix(a, b), significant_octets(a ^ b, size));
    if (!pair)
        return;
    pair->has_constant = b_is_constant;
    pair->sizes[0] = pair->sizes[1] = (uint8_t)(size = size_a > size_b ? size_a : size_b);
    for (; size-- > 0; a >>= 8, b >>= 8) {
        pair->operands[0][size] = (uint8_t)a;
        pair->operands[1][size] = (uint8_t)b;
    }
}

#define TRACE_CMP(size, type)                                                                            \
    void __sanitizer_cov_trace_cmp##size(type a, type b) { compare_numbers(CALLER, a, b, size, false); } \
    void __sanitizer_cov_trace_const_cmp##size(type constant, type a) { compare_numbers(CALLER, a, constant, size, true); }
TRACE_CMP(1, uint8_t)
TRACE_CMP(2, uint16_t)
TRACE_CMP(4, uint32_t)
TRACE_CMP(8, uint64_t)

/* gcc needs these. No octets of a message are a floating-point number. */
void __sanitizer_cov_trace_cmpf(float a, float b) { (void)a, (void)b; }
void __sanitizer_cov_trace_cmpd(double a, double b) { (void)a, (void)b; }

/* The cases start with their count and the width of the value in bits. */
void __sanitizer_cov_trace_switch(uint64_t value, const uint64_t *cases) {
    uint64_t count = cases[0], mask = cases[1] < 64 ? (UINT64_C(1) << cases[1]) - 1 : UINT64_MAX;
    for (uint64_t i = 0; i < count; i++)
        compare_numbers(mix(CALLER, i), value & mask, cases[2 + i] & mask, (int)(cases[1] + 7) / 8, true);
}

/* The sanitizer calls this from within memcmp and its like, so it uses none of them. */
static void compare_octets(const void *caller, const void *a, const void *b, size_t size, bool is_text, bool equal) {
    if (!in_stack)
        return;
    struct pair found = {0};
    uint32_t hash = 0, site = follow_streak(site_of(caller), equal);
    for (int side = 0; side < 2 && !equal; side++) {
        const uint8_t *octets = side == 0 ? a : b;
        for (size_t i = 0; i < size && i < MAX_OPERAND && !(is_text && octets[i] == 0); i++)
            hash = mix(hash, found.operands[side][found.sizes[side]++] = octets[i]);
    }
    struct pair *pair = found.sizes[0] > 0 && found.sizes[1] > 0 ? pair_for(site, hash, 0) : NULL;
    if (pair) {
        found.slot = pair->slot;
        found.site = pair->site;
        found.turn = pair->turn;
        *pair = found;
    }
}

void __sanitizer_weak_hook_memcmp(void *caller, const void *a, const void *b, size_t size, int result) {
    compare_octets(caller, a, b, size, false, result == 0);
}

void __sanitizer_weak_hook_strncmp(void *caller, const char *a, const char *b, size_t size, int result) {
    compare_octets(caller, a, b, size, true, result == 0);
}

void __sanitizer_weak_hook_strncasecmp(void *caller, const char *a, const char *b, size_t size, int result) {
    compare_octets(caller, a, b, size, true, result == 0);
}

void __sanitizer_weak_hook_strcmp(void *caller, const char *a, const char *b, int result) {
    compare_octets(caller, a, b, MAX_OPERAND, true, result == 0);
}

void __sanitizer_weak_hook_strcasecmp(void *caller, const char *a, const char *b, int result) {
    compare_octets(caller, a, b, MAX_OPERAND, true, result == 0);
}

/* A search counts as a comparison with the start of what is searched. */
void __sanitizer_weak_hook_strstr(void *caller, const char *text, const char *sought, char *result) {
    compare_octets(caller, text, sought, MAX_OPERAND, true, result != NULL);
}

void __sanitizer_weak_hook_strcasestr(void *caller, const char *text, const char *sought, char *result) {
    compare_octets(caller, text, sought, MAX_OPERAND, true, result != NULL);
}

void __sanitizer_weak_hook_memmem(void *caller, const void *octets, size_t size, const void *sought, size_t sought_size, void *result) {
    if (sought_size <= size)
        compare_octets(caller, (const uint8_t *)octets + (size - sought_size) / 2, sought, sought_size, false, result != NULL);
}

/* ---- Leaks ---- */

/* LeakSanitizer takes milliseconds, so it looks only after a reset that leaves more blocks than
 * the one before. Once a cache has grown so often, it looks only at each so many growths. */
enum { PATIENCE = 500, GROWTHS_PER_CHECK = 50 };

static bool checks_leaks;
static long live_blocks;

static void count_malloc(const volatile void *block, size_t size) {
    (void)size;
    __atomic_add_fetch(&live_blocks, block != NULL, __ATOMIC_RELAXED);
}

static void count_free(const volatile void *block) { __atomic_sub_fetch(&live_blocks, block != NULL, __ATOMIC_RELAXED); }

/* A pointer that is left in a dead frame would keep its block in reach. */
__attribute__((noinline)) static void wipe_dead_frames(void) {
    volatile uint64_t frames[8192];
    for (size_t i = 0; i < sizeof frames / sizeof *frames; i++)
        frames[i] = 0;
}

/* LeakSanitizer ends the program where it cannot use ptrace, as under a debugger and in some
 * sandboxes. So a child leaks on purpose, to see whether that is found. */
static bool can_check_leaks(void) {
    enum { FOUND = 77, BLOCKS = 8 };
    if (!__lsan_do_recoverable_leak_check || !__sanitizer_install_malloc_and_free_hooks)
        return false;
    pid_t child = fork();
    if (child == 0) {
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
        for (int i = 0; i < BLOCKS; i++) {
            void *volatile block = malloc(1);
            (void)block;
        }
        _exit(__lsan_do_recoverable_leak_check() ? FOUND : 0);
    }
    int status;
    bool found = child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == FOUND;
    return found && __sanitizer_install_malloc_and_free_hooks(count_malloc, count_free);
}

static void check_leaks(void) {
    static long blocks_before, growths;
    bool grew = live_blocks > blocks_before;
    blocks_before = live_blocks;
    if (grew && (++growths <= PATIENCE || growths % GROWTHS_PER_CHECK == 0)) {
        wipe_dead_frames();
        if (__lsan_do_recoverable_leak_check())
            _exit(EXIT_FAILURE);
    }
}

/* ---- The virtual clock ---- */

static uint64_t now;
static struct uus_timer *timers; /* those that run, the next to expire first */

uint64_t uus_now(void) { return now; }

void uus_stop_timer(struct uus_timer *timer) {
    for (struct uus_timer **link = &timers; *link; link = &(*link)->next) {
        if (*link == timer) {
            *link = timer->next;
            timer->next = NULL;
            return;
        }
    }
}

void uus_start_timer(struct uus_timer *timer, uint64_t milliseconds, void (*expire)(void *), void *context) {
    uus_stop_timer(timer);
    struct uus_timer **link = &timers;
    while (*link && (*link)->expiry <= now + milliseconds)
        link = &(*link)->next;
    *timer = (struct uus_timer){*link, now + milliseconds, expire, context};
    *link = timer;
}

static void advance(uint64_t milliseconds) {
    uint64_t end = now + milliseconds;
    while (timers && timers->expiry <= end) {
        struct uus_timer *timer = timers;
        now = timer->expiry;
        uus_stop_timer(timer);
        timer->expire(timer->context);
    }
    now = end;
}

/* ---- The line protocol ---- */

static bool resetting; /* What a stack sends as it drops its calls is no answer. */

void uus_send(char interface, const uint8_t *message, size_t size) {
    /* This file has no sanitizer, but the C library has, and so catches a size that is too large. */
    uint8_t *copy = memcpy(malloc(size + 1), message, size);
    if (!resetting) {
        fprintf(answers, "%c ", interface);
        put_hex(copy, size);
        fputc('\n', answers);
    }
    free(copy);
}

void uus_tell(const char *words) {
    if (!resetting)
        fprintf(answers, "tell %s\n", words);
}

static void refuse(const char *what) {
    fprintf(stderr, "uus.c: %s\n", what);
    exit(2);
}

static void greet(void) {
    bool named = false;
    for (const char *line = uus_hello; *line; line += strspn(line, "\n")) {
        int length = (int)strcspn(line, "\n");
        bool is_name = strncmp(line, "name ", 5) == 0;
        fprintf(answers, "%.*s%s\n", length, line, is_name && !checks_leaks ? " (not checked for leaks)" : "");
        named |= is_name;
        line += length;
    }
    if (!named && !checks_leaks)
        fputs("name a stack (not checked for leaks)\n", answers);
    fputs("coverage\nahead\n", answers);
}

static void reset(const char *words) {
    while (timers)
        uus_stop_timer(timers);
    now = 0;
    resetting = true;
    uus_reset(words); /* Its coverage would belong to the scenario before. */
    resetting = false;
    if (checks_leaks)
        check_leaks();
    forget_pending(&edges);
    forget_pending(&features);
    pair_count = 0;
    request_at_reset = request;
}

static int digit_value(char digit) {
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    if ((digit | 0x20) < 'a' || (digit | 0x20) > 'f')
        refuse("expected pairs of hex digits");
    return (digit | 0x20) - 'a' + 10;
}

/* The message ends where its block does, even if it is empty, so that a read past it is caught. */
static void receive(char interface, const char *hex) {
    size_t size = (strlen(hex) + 1) / 2;
    uint8_t *block = malloc(size > 0 ? size : 1);
    if (!block)
        refuse("out of memory");
    for (size_t i = 0; i < size; i++)
        block[i] = (uint8_t)(digit_value(hex[2 * i]) << 4 | digit_value(hex[2 * i + 1]));
    uus_receive(interface, block + (size == 0), size);
    free(block);
}

static void serve(const char *verb, const char *words) {
    if (strcmp(verb, "hello") == 0) {
        greet();
    } else if (strcmp(verb, "reset") == 0) {
        reset(words);
    } else if (strcmp(verb, "coverage") == 0) {
        tell_pending(&edges, "edges");
        tell_pending(&features, "features");
    } else if (strcmp(verb, "comparisons") == 0) {
        tell_pairs();
    } else {
        bool waits = strcmp(verb, "wait") == 0, asks = uus_ask && strcmp(verb, "ask") == 0;
        request++;
        last_block = 0;
        in_stack = true;
        if (waits)
            advance(strtoull(words, NULL, 10));
        else if (asks)
            uus_ask(words);
        else if ((verb[0] == 'A' || verb[0] == 'B') && verb[1] == 0)
            receive(verb[0], words);
        else
            refuse("expected hello, reset, wait, coverage, comparisons, A HEX, B HEX or, with uus_ask, ask");
        in_stack = false;
    }
}

int main(void) {
    static char line[(64 << 10) + 2];
    /* A printf in the stack must not end up in the protocol. */
    answers = fdopen(dup(STDOUT_FILENO), "w");
    if (!answers || dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
        refuse("cannot set standard output aside");
    setvbuf(stdout, NULL, _IOLBF, 0);
    checks_leaks = can_check_leaks();
    while (fgets(line, sizeof line, stdin)) {
        line[strcspn(line, "\r\n")] = 0;
        char *words = line + strcspn(line, " ");
        if (*words)
            *words++ = 0;
        if (*line) {
            serve(line, words);
            fputs(".\n", answers);
            fflush(answers);
        }
    }
    return 0;
}
