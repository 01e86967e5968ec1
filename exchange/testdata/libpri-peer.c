// The peer of BenchmarkCallWithUserData: libpri carries the same call between two
// network-side stacks, in process and with LAPD. It prints a line in the format of
// Go's benchmarks.

#include <libpri.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { A, B };
enum { CALLS = 300000, SENT_PER_CALL = 8, WITH_DATA_PER_CALL = 3 };
enum { HEADER = 4, CHECKSUM = 2, CHANNEL = 1 };

#define DATA "0123456789abcdef0123456789abcdef"
#define USER_USER "\x7e\x21\x04" DATA

// A side is one stack, and the user's end of its data link.
static struct side {
	struct pri *pri;
	q931_call *call;
	unsigned char sent, received; // V(S) and V(R), as a control octet holds them
	unsigned char reference[2];   // as the user writes it
	unsigned char frame[260];
	int length;
} sides[2];

static long sent, with_data;

static int read_frame(struct pri *pri, void *buffer, int size)
{
	struct side *s = &sides[pri_fd(pri)];
	(void)size;
	memcpy(buffer, s->frame, s->length);
	return s->length + CHECKSUM;
}

static int write_frame(struct pri *pri, void *buffer, int size)
{
	struct side *s = &sides[pri_fd(pri)];
	const unsigned char *frame = buffer, *message = frame + HEADER;
	int length = size - HEADER - CHECKSUM, data = sizeof DATA - 1;
	if (length < 5 || frame[2] & 1)
		return size; // not an I-frame
	s->received += 2;
	s->reference[0] = message[2] ^ 0x80;
	s->reference[1] = message[3];
	sent++;
	// Sending complete may follow the user data.
	if (message[length - 1] == 0xa1)
		length--;
	with_data += length > data && memcmp(message + length - data, DATA, data) == 0;
	return size;
}

static void offer(const struct pri_event_ring *ring)
{
	struct pri_sr *request = pri_sr_new();
	sides[A].call = ring->call;
	pri_proceeding(sides[A].pri, ring->call, CHANNEL, 0);
	pri_sr_set_channel(request, CHANNEL, 1, 0);
	pri_sr_set_bearer(request, ring->ctype, ring->layer1);
	pri_sr_set_called(request, (char *)ring->callednum, ring->calledplan, 1);
	pri_sr_set_useruser(request, ring->useruserinfo);
	sides[B].call = pri_new_call(sides[B].pri);
	pri_setup(sides[B].pri, sides[B].call, request);
	pri_sr_free(request);
}

// bridge passes an event to the other stack, as a PBX would.
static void bridge(struct side *s, const pri_event *e)
{
	struct side *a = &sides[A], *b = &sides[B];
	switch (e ? e->e : 0) {
	case PRI_EVENT_RING:
		offer(&e->ring);
		break;
	case PRI_EVENT_RINGING:
		pri_call_set_useruser(a->call, e->ringing.useruserinfo);
		pri_acknowledge(a->pri, a->call, CHANNEL, 0);
		pri_call_set_useruser(a->call, "");
		break;
	case PRI_EVENT_ANSWER:
		pri_answer(a->pri, a->call, CHANNEL, 0);
		break;
	case PRI_EVENT_HANGUP_REQ:
		pri_call_set_useruser(b->call, e->hangup.useruserinfo);
		pri_hangup(b->pri, b->call, e->hangup.cause);
		pri_call_set_useruser(b->call, "");
		pri_call_set_useruser(a->call, "");
		pri_hangup(a->pri, a->call, e->hangup.cause);
		break;
	case PRI_EVENT_HANGUP:
		pri_hangup(s->pri, e->hangup.call, e->hangup.cause);
		break;
	}
}

// send_message sends an I-frame, which also acknowledges the network's. The message
// starts at its type.
static void send_message(struct side *s, const char *message, int length)
{
	const unsigned char start[] = {0x00, 0x01, s->sent, s->received, 0x08, 2, s->reference[0], s->reference[1]};
	memcpy(s->frame, start, sizeof start);
	memcpy(s->frame + sizeof start, message, length);
	s->length = sizeof start + length;
	s->sent += 2;
	bridge(s, pri_check_event(s->pri));
}

#define SEND(side, message) send_message(&sides[side], message, sizeof message - 1)

static void call(void)
{
	sides[A].reference[0] = 0;
	sides[A].reference[1] = 1;
	SEND(A, "\x05\x04\x03\x80\x90\xa3\x18\x03\xa9\x83\x81\x70\x05\x81" "1234" USER_USER);
	SEND(B, "\x01" USER_USER);
	SEND(B, "\x07");
	SEND(A, "\x45\x08\x02\x80\x90" USER_USER);
	SEND(B, "\x4d");
	SEND(A, "\x5a");
}

static double seconds(void)
{
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + t.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
	long calls = argc > 1 ? atol(argv[1]) : CALLS;
	if (calls < 1) {
		fprintf(stderr, "usage: %s [CALLS]\n", argv[0]);
		return 2;
	}
	for (int i = A; i <= B; i++) {
		struct side *s = &sides[i];
		s->pri = pri_new_cb(i, PRI_NETWORK, PRI_SWITCH_EUROISDN_E1, read_frame, write_frame, NULL);
		if (!s->pri)
			return 2;
		pri_hangup_fix_enable(s->pri, 1);
		memcpy(s->frame, "\x02\x01\x73", s->length = 3); // UA, for its SABME
		pri_check_event(s->pri);
	}

	double start = seconds();
	for (long n = 0; n < calls; n++)
		call();
	double elapsed = seconds() - start;

	if (sent != calls * SENT_PER_CALL || with_data != calls * WITH_DATA_PER_CALL) {
		fprintf(stderr, "%ld calls drew %ld messages, %ld of them with the user data\n", calls, sent, with_data);
		return 1;
	}
	printf("BenchmarkCallWithUserData/libpri\t%ld\t%.0f ns/op\t%.0f calls/s\n", calls, elapsed * 1e9 / calls, calls / elapsed);
	return 0;
}
