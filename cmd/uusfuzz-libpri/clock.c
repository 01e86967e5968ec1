//go:build libpri && cgo

#include <sys/time.h>

struct timeval virtual_time;

int __wrap_gettimeofday(struct timeval *now, void *zone)
{
	(void)zone;
	*now = virtual_time;
	return 0;
}
