//go:build libpri && cgo

// A register of libpri's live allocations; heap.go says why.

#include <stdint.h>

// heap_serial returns the number of the live block at address, or 0.
uint64_t heap_serial(const void *address);
// heap_address returns the block with that number, or NULL once it is freed.
void *heap_address(uint64_t serial);
void heap_free_all(void);
