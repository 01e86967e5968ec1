package audit

import (
	"cmp"
	"context"
	"sync"

	"github.com/uusfuzz/uusfuzz/internal/audit/track"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// A batch is full with so many messages or octets. It is small enough to stay in a core's cache.
const batchMessages, batchOctets = 256, 256 << 10

// A batch is a run of SIP messages that have been scanned.
type batch struct {
	arrivals [batchMessages]track.Arrival
	size     int
	octets   []byte
}

// A lookahead gives the messages of a source to the auditor, and reads and scans each batch of SIP while the last is judged.
type lookahead struct {
	*auditor
	source  *source
	scanner track.Scanner
	// isMixed ends that at the first message of another protocol, whose links the reader goes on changing.
	isMixed bool
	// filling is the reader's, and judged that of the goroutine in judging.
	filling, judged *batch
	judging         sync.WaitGroup
}

func (a *auditor) readAhead(ctx context.Context, s *source) {
	l := lookahead{auditor: a, source: s}
	a.read(ctx, s, l.add)
	s.err = cmp.Or(l.flush(), s.err)
	a.noteEnd(s)
}

func (l *lookahead) add(m *trace.Message) error {
	if m.Protocol != trace.SIP && !l.isMixed {
		if l.isMixed = true; l.flush() != nil {
			return l.err
		}
	}
	if l.isMixed {
		return l.auditor.add(l.source, m)
	}
	if l.filling == nil {
		l.filling = new(batch)
	}
	b, kept := l.filling, *m
	b.octets = append(b.octets, m.Octets...)
	kept.Octets = b.octets[len(b.octets)-len(m.Octets):]
	l.scanner.Scan(&b.arrivals[b.size], &kept)
	if b.size++; b.size < batchMessages && len(b.octets) < batchOctets {
		return nil
	}
	if l.judging.Wait(); l.err != nil {
		return l.err
	}
	l.filling, l.judged = l.judged, b
	l.judging.Go(func() { l.drain(b) })
	return nil
}

// flush returns once the auditor has had every message.
func (l *lookahead) flush() error {
	if l.judging.Wait(); l.filling != nil {
		l.drain(l.filling)
	}
	return l.err
}

func (l *lookahead) drain(b *batch) {
	for i := 0; i < b.size && l.err == nil; i++ {
		l.addSIP(l.source, &b.arrivals[i])
	}
	b.size, b.octets = 0, b.octets[:0]
}
