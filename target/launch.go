package target

import (
	"context"
	"errors"
	"time"
)

// begin brings up the target for the first time, unless ctx ends first.
func (p *Process) begin(ctx context.Context) (_ *Process, err error) {
	p.life, p.end = context.WithCancel(context.Background())
	defer context.AfterFunc(ctx, func() { _ = p.Close() })()
	if p.description, err = p.launch(); err != nil {
		p.end()
		return nil, err
	}
	return p, nil
}

// relaunch brings back a target that has stopped. One that listens may be restarting,
// or may not yet have seen the last connection end.
func (p *Process) relaunch() error {
	for deadline := time.Now().Add(p.patience); ; {
		_, err := p.launch()
		_, unanswered := errors.AsType[unansweredError](err)
		if !unanswered && !errors.Is(err, errUnreachable) || !time.Now().Before(deadline) {
			return err
		}
		select {
		case <-p.life.Done():
			return p.named(errClosed)
		case <-time.After(redialInterval):
		}
	}
}

func (p *Process) launch() (Description, error) {
	c, err := p.spawn()
	if err != nil {
		return Description{}, p.named(err)
	}
	p.warm = false
	d, err := c.greet(max(p.timeout, p.startTimeout))
	if err != nil {
		return Description{}, p.lose(err)
	}
	return d, nil
}

func (p *Process) spawn() (c *link, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, errClosed
	}
	if p.child, err = p.connect(p.life); err != nil && p.life.Err() != nil {
		return nil, errClosed
	}
	return p.child, err
}

func (p *Process) running() (*link, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.closed:
		return nil, errClosed
	case p.child == nil:
		return nil, errStopped
	}
	return p.child, nil
}

// lose forgets a child that err has stopped, and returns the error to report.
func (p *Process) lose(err error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.child = nil
	if p.closed {
		// Whatever Close did to the target is no finding.
		return p.named(errClosed)
	}
	if f, ok := errors.AsType[*Failure](err); ok {
		return f
	}
	return p.named(err)
}
