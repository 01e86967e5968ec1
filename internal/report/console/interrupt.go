package console

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

var underNohup = signal.Ignored(syscall.SIGHUP)

// Interruptible returns a context that ends on Ctrl-C, a request to terminate, or a hang-up.
func Interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	if underNohup {
		return signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	}
	return signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
}
