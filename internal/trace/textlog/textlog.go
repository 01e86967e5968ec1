// Package textlog reads messages out of debug logs and hex listings, as people paste them.
package textlog

import "bytes"

// MaxLine is the most octets that a line may have.
const MaxLine = 1 << 20

// IsText reports whether a file that starts with head is text.
func IsText(head []byte) bool { return !bytes.Contains(head, []byte{0}) }
