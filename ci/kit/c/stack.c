/* A toy network, where your stack will be. Keep uus_hello, uus_reset and uus_receive, and have
 * them call your code. The toy joins calls from A to B and has only implicit service 1
 * (Q.957 1.5.2.1). */
#include <assert.h>
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "uus.h"

/* The services are what is judged. Yours may add: 1 2 3 */
const char uus_hello[] = "name toy network in C\n"
                         "services implicit\n";

enum { MAX_USER_USER = 129 }; /* The element may have 131 octets, with its identifier and length. */
enum { T303 = 4000 };         /* ms */
enum { HEADER = 5 };          /* discriminator, call reference of two octets, message type */
enum { FLAG = 0x8000 };       /* Set in a call reference that is sent to the side that chose it. */

enum message_type {
    ALERTING = 0x01, CALL_PROCEEDING = 0x02, PROGRESS = 0x03, SETUP = 0x05, CONNECT = 0x07, CONNECT_ACK = 0x0F,
    DISCONNECT = 0x45, RELEASE = 0x4D, RELEASE_COMPLETE = 0x5A, STATUS = 0x7D,
};
enum identifier { BEARER = 0x04, CAUSE = 0x08, CALL_STATE = 0x14, CHANNEL = 0x18, USER_USER = 0x7E };
enum cause { NO_USER_RESPONDING = 18, NORMAL = 31, DATA_DISCARDED = 43 };
enum state {
    OUTGOING = 3, DELIVERED = 4, PRESENT = 6, RECEIVED = 7, INCOMING = 9, ACTIVE = 10, DISCONNECTING = 12, RELEASING = 19,
};

/* A call on one interface. */
struct leg {
    struct leg *next, *far; /* There is no far leg once clearing has begun. */
    char interface;
    unsigned reference; /* as the network writes it */
    enum state state;
    bool service1;
    struct uus_timer t303;
};

/* Whole elements, from their identifier on, or null. */
struct elements {
    const uint8_t *bearer, *cause, *user_user;
};

static struct leg *legs;
static unsigned offers;

/* Sends a message with up to three elements. */
static void transmit(const struct leg *leg, enum message_type type, const uint8_t *first, const uint8_t *second, const uint8_t *third) {
    const uint8_t *elements[] = {first, second, third};
    uint8_t octets[HEADER + 3 * (2 + UINT8_MAX)];
    size_t size = HEADER;
    memcpy(octets, (uint8_t[]){0x08, 0x02, (uint8_t)(leg->reference >> 8), (uint8_t)leg->reference, type}, HEADER);
    for (int i = 0; i < 3; i++) {
        if (elements[i]) {
            memcpy(octets + size, elements[i], 2 + elements[i][1]);
            size += 2 + elements[i][1];
        }
    }
    uus_send(leg->interface, octets, size);
}

#define CAUSE_ELEMENT(value) ((const uint8_t[]){CAUSE, 2, 0x82, 0x80 | (value)})

/* Finds the first of each element in codeset 0 (Q.931 4.5). */
static struct elements parse_elements(const uint8_t *octets, size_t size) {
    struct elements found = {0};
    int locked = 0, codeset = 0;
    for (size_t at = 0; at < size;) {
        const uint8_t *element = octets + at++;
        int following = locked;
        if ((element[0] & 0xF0) == 0x90) { /* A shift: for one element if bit 4 is set. */
            following = element[0] & 7;
            locked = element[0] & 8 ? locked : following;
        } else if (element[0] < 0x80) {
            if (at == size || (at += 1 + element[1]) > size)
                break;
            if (codeset == 0 && element[0] == BEARER && !found.bearer)
                found.bearer = element;
            if (codeset == 0 && element[0] == CAUSE && !found.cause)
                found.cause = element;
            if (codeset == 0 && element[0] == USER_USER && !found.user_user)
                found.user_user = element;
        }
        codeset = following;
    }
    return found;
}

static struct leg *add_leg(char interface, unsigned reference, enum state state) {
    struct leg *leg = malloc(sizeof *leg);
    assert(leg);
    *leg = (struct leg){.next = legs, .interface = interface, .reference = reference, .state = state};
    return legs = leg;
}

static struct leg *find_leg(char interface, unsigned reference) {
    struct leg *leg = legs;
    while (leg && !(leg->interface == interface && leg->reference == reference))
        leg = leg->next;
    return leg;
}

static void release_leg(struct leg *leg) {
    struct leg **link = &legs;
    while (*link != leg)
        link = &(*link)->next;
    *link = leg->next;
    uus_stop_timer(&leg->t303);
    free(leg);
}

static bool has_data(const uint8_t *user_user) { return user_user && user_user[1] > 0; }

/* Returns the User-user element if it is to be passed on. */
static const uint8_t *admit(const struct leg *leg, const uint8_t *user_user) {
    return leg->service1 && has_data(user_user) && user_user[1] <= MAX_USER_USER ? user_user : NULL;
}

static bool discards(const struct leg *leg, const uint8_t *user_user) { return has_data(user_user) && !admit(leg, user_user); }

static void notify_discard(const struct leg *leg) {
    transmit(leg, STATUS, CAUSE_ELEMENT(DATA_DISCARDED), (const uint8_t[]){CALL_STATE, 1, leg->state}, NULL);
}

/* Starts to clear the far leg, and parts the two. */
static void disconnect_far(struct leg *leg, const uint8_t *cause, const uint8_t *user_user) {
    struct leg *far = leg->far;
    far->state = DISCONNECTING;
    far->far = leg->far = NULL;
    transmit(far, DISCONNECT, cause, user_user, NULL);
}

static void expire_t303(void *context) {
    struct leg *called = context;
    if (called->state == PRESENT) {
        disconnect_far(called, CAUSE_ELEMENT(NO_USER_RESPONDING), NULL);
        release_leg(called);
    }
}

static void take_setup(unsigned reference, struct elements in) {
    struct leg *caller = add_leg('A', reference, OUTGOING), *called = add_leg('B', ++offers, PRESENT);
    const uint8_t channel[] = {CHANNEL, 3, 0xA9, 0x83, (uint8_t)(0x81 + offers % 15)};
    caller->far = called;
    called->far = caller;
    caller->service1 = called->service1 = has_data(in.user_user) && in.user_user[1] <= MAX_USER_USER;
    uus_start_timer(&called->t303, T303, expire_t303, called);
    transmit(caller, CALL_PROCEEDING, channel, NULL, NULL);
    transmit(called, SETUP, in.bearer, channel, admit(caller, in.user_user));
    if (discards(caller, in.user_user))
        notify_discard(caller);
}

static void take_response(struct leg *called, enum message_type type, struct elements in) {
    bool awaited = called->state == PRESENT || called->state == INCOMING || (called->state == RECEIVED && type == CONNECT);
    if (!awaited)
        return;
    called->state = type == ALERTING ? RECEIVED : ACTIVE;
    called->far->state = type == ALERTING ? DELIVERED : ACTIVE;
    if (type == CONNECT)
        transmit(called, CONNECT_ACK, NULL, NULL, NULL);
    transmit(called->far, type, admit(called, in.user_user), NULL, NULL);
    if (discards(called, in.user_user))
        notify_discard(called);
}

static void take_clearing(struct leg *leg, enum message_type type, struct elements in) {
    const uint8_t *notice = leg->far && discards(leg, in.user_user) ? CAUSE_ELEMENT(DATA_DISCARDED) : NULL;
    if (type != RELEASE_COMPLETE && leg->state != RELEASING)
        transmit(leg, type == DISCONNECT ? RELEASE : RELEASE_COMPLETE, notice, NULL, NULL);
    leg->state = RELEASING;
    if (leg->far)
        disconnect_far(leg, in.cause ? in.cause : CAUSE_ELEMENT(NORMAL), admit(leg, in.user_user));
    if (type != DISCONNECT)
        release_leg(leg);
}

void uus_reset(const char *words) {
    (void)words;
    while (legs)
        release_leg(legs);
    offers = 0;
}

static void take_message(char interface, const uint8_t *message, size_t size) {
    if (size < HEADER || message[0] != 0x08 || message[1] != 2)
        return; /* Not Q.931 with a call reference of two octets. */
    unsigned reference = (unsigned)(message[2] << 8 | message[3]) ^ FLAG;
    enum message_type type = message[4];
    struct elements in = parse_elements(message + HEADER, size - HEADER);
    struct leg *leg = find_leg(interface, reference);
    if (!leg) {
        if (type == SETUP && interface == 'A' && reference > FLAG && in.bearer)
            take_setup(reference, in);
    } else if (type == DISCONNECT || type == RELEASE || type == RELEASE_COMPLETE) {
        take_clearing(leg, type, in);
    } else if (type == ALERTING || type == CONNECT) {
        take_response(leg, type, in);
    } else if (type == PROGRESS || type == CONNECT_ACK || (type == CALL_PROCEEDING && leg->state == PRESENT)) {
        if (type == CALL_PROCEEDING)
            leg->state = INCOMING;
        if (in.user_user) /* These messages may not carry data. */
            notify_discard(leg);
    }
}

void uus_receive(char interface, const uint8_t *message, size_t size) {
    take_message(interface, message, size);
}
