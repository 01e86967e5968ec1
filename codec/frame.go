package codec

// An Interface is one of the two user-network interfaces that a call crosses.
type Interface uint8

// The two interfaces. Calls are placed at A and offered at B.
const (
	A Interface = iota
	B
)

// Other returns the interface at the far end of a call.
func (i Interface) Other() Interface { return i ^ 1 }

func (i Interface) String() string {
	if i == A {
		return "A"
	}
	return "B"
}

// A Side is one end of an interface.
type Side uint8

// The two sides of an interface.
const (
	Network Side = iota
	User
)

func (s Side) String() string {
	if s == Network {
		return "network"
	}
	return "user"
}

// A Frame is the octets of one layer 3 message and the interface it crosses.
type Frame struct {
	Interface Interface
	Octets    []byte
}
