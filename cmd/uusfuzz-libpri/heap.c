//go:build libpri && cgo

#include "heap.h"

#include <pthread.h>
#include <stddef.h>

void *__real_calloc(size_t count, size_t size);
void __real_free(void *address);

struct block {
	struct block *next;
	uint64_t serial;
	max_align_t contents[];
};

// The Go runtime's threads call free too, hence the lock.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct block *blocks;
static uint64_t last_serial;

// link_to returns the link that leads to the block at address, or the null link
// that ends the list. It never reads through address, which may be stale.
static struct block **link_to(const void *address)
{
	struct block **link = &blocks;
	while (*link && (*link)->contents != address)
		link = &(*link)->next;
	return link;
}

void *__wrap_calloc(size_t count, size_t size)
{
	if (size && count > (SIZE_MAX - sizeof(struct block)) / size)
		return NULL;
	struct block *b = __real_calloc(1, sizeof *b + count * size);
	if (!b)
		return NULL;
	pthread_mutex_lock(&lock);
	b->serial = ++last_serial;
	b->next = blocks;
	blocks = b;
	pthread_mutex_unlock(&lock);
	return b->contents;
}

void __wrap_free(void *address)
{
	pthread_mutex_lock(&lock);
	struct block **link = link_to(address);
	struct block *b = *link;
	if (b)
		*link = b->next;
	pthread_mutex_unlock(&lock);
	// What is not on the list came from malloc.
	__real_free(b ? b : address);
}

uint64_t heap_serial(const void *address)
{
	pthread_mutex_lock(&lock);
	struct block *b = *link_to(address);
	uint64_t serial = b ? b->serial : 0;
	pthread_mutex_unlock(&lock);
	return serial;
}

void *heap_address(uint64_t serial)
{
	pthread_mutex_lock(&lock);
	struct block *b = blocks;
	while (b && b->serial != serial)
		b = b->next;
	pthread_mutex_unlock(&lock);
	return b ? b->contents : NULL;
}

void heap_free_all(void)
{
	pthread_mutex_lock(&lock);
	while (blocks) {
		struct block *b = blocks;
		blocks = b->next;
		__real_free(b);
	}
	pthread_mutex_unlock(&lock);
}
