/* What uus.c, which speaks to uusfuzz, and your stack ask of each other. */
#ifndef UUS_H
#define UUS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Your stack defines these ---- */

/* The answer to hello, as lines: a name, the services that are judged, and so on. */
extern const char uus_hello[];

/* Forgets every call, and frees what the calls held: a block that is then out of reach is a
 * leak. All timers are already stopped. The words are the profile and any settings. */
void uus_reset(const char *words);

/* Takes a layer 3 message, perhaps malformed, from user 'A' or 'B', and sends all that it
 * causes. The message is freed when this returns. */
void uus_receive(char interface, const uint8_t *message, size_t size);

/* Only a terminal defines this. The words are those after "ask". */
void uus_ask(const char *words);

/* ---- uus.c defines these ---- */

/* Sends a layer 3 message to user 'A' or 'B'. */
void uus_send(char interface, const uint8_t *message, size_t size);

/* Tells a terminal's application something. The words are those after "tell". */
void uus_tell(const char *words);

/* The virtual clock: milliseconds since the reset. The stack must read no other. */
uint64_t uus_now(void);

/* A timer is zeroed before its first use, and stopped before it is freed. */
struct uus_timer {
    struct uus_timer *next;
    uint64_t expiry;
    void (*expire)(void *context);
    void *context;
};

/* Starts a timer, or starts it again. Timers that are due together expire in the order of starting. */
void uus_start_timer(struct uus_timer *timer, uint64_t milliseconds, void (*expire)(void *context), void *context);

/* Stops a timer if it runs. */
void uus_stop_timer(struct uus_timer *timer);

#ifdef __cplusplus
}
#endif

#endif
