package trace

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
)

// errEnd is the end of a capture between two records. io.EOF may come from inside one.
var errEnd = errors.New("end of the capture")

// A capture takes frames apart, down to their call control.
type capture struct {
	*sink
	frame frame
	// m is the message being built. Each layer fills in what it knows.
	m    Message
	lapd dataLinks
}

func newCapture(s *sink, _ Options) *capture {
	return &capture{sink: s, lapd: newDataLinks()}
}

func (c *capture) read(_ context.Context, r *bufio.Reader, open func(*bufio.Reader) (frameReader, error)) error {
	next, err := open(r)
	for err == nil && c.err == nil {
		if err = next(&c.frame); err != nil {
			break
		}
		c.Frames = c.frame.number
		c.m = Message{Frame: c.frame.number, Time: c.frame.time, TEI: NoTEI}
		if c.frame.length > len(c.frame.data) {
			c.m.Marks = Incomplete
		}
		c.m.Link = c.frame.port.dChannels[0]
		if c.m.Link == nil {
			c.m.Link = namedLink("D channel")
			c.frame.port.dChannels[0] = c.m.Link
		}
		if c.frame.port.linkType != 203 {
			c.other("not yet read")
		} else if kind := c.lapd.read(&c.m, c.frame.data); kind != "" {
			c.other(kind)
		} else {
			c.deliver(&c.m)
		}
	}
	switch {
	case err == nil || errors.Is(err, errEnd):
	case errors.Is(err, ErrLimit):
		return err
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		c.warnf("the capture is cut short after %s", plural(c.Frames, "whole frame"))
	default:
		c.warnf("the capture is damaged after %s, and the rest is unread: %v", plural(c.Frames, "whole frame"), err)
	}
	return nil
}

func (c *capture) readForeign(context.Context, *bufio.Reader, []byte) error {
	return fmt.Errorf("%w", ErrUnknownFormat)
}

func isVendorText([]byte) bool { return false }
