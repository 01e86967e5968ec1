package codec

import "fmt"

// A Discriminator says how user data is structured (Q.931 4.5.30). The network
// carries all 256 values without looking at them.
type Discriminator uint8

// Some assigned discriminators.
const (
	UserSpecific Discriminator = 0x00
	OSIHighLayer Discriminator = 0x01
	IA5          Discriminator = 0x04
)

// UserUser is the contents of a User-user element.
type UserUser struct {
	Discriminator Discriminator
	Data          []byte
}

// UserUser reads a User-user element of any length, so that one over the limit
// can be judged. An empty element has no discriminator and gives an error.
func (e Element) UserUser() (UserUser, error) {
	if err := e.need(IEUserUser, 1); err != nil {
		return UserUser{}, err
	}
	return UserUser{Discriminator(e.Contents[0]), e.Contents[1:]}, nil
}

// UserUser appends a User-user element.
func (b *Builder) UserUser(u UserUser) {
	at := b.open(IEUserUser)
	b.buf = append(append(b.buf, byte(u.Discriminator)), u.Data...)
	b.close(at)
}

// MoreData appends a More data element.
func (b *Builder) MoreData() { b.Element(Element{ID: IEMoreData}) }

// A CongestionLevel says whether the network takes USER INFORMATION (Q.931 4.5.14).
type CongestionLevel uint8

// The two assigned congestion levels.
const (
	ReceiverReady    CongestionLevel = 0x0
	ReceiverNotReady CongestionLevel = 0xF
)

func (l CongestionLevel) String() string {
	switch l {
	case ReceiverReady:
		return "receiver ready"
	case ReceiverNotReady:
		return "receiver not ready"
	}
	return fmt.Sprintf("reserved level %d", uint8(l))
}

// CongestionLevel reads a Congestion level element.
func (e Element) CongestionLevel() (CongestionLevel, error) {
	return CongestionLevel(e.Value), e.need(IECongestionLevel, 0)
}

// CongestionLevel appends a Congestion level element.
func (b *Builder) CongestionLevel(l CongestionLevel) {
	b.Element(Element{ID: IECongestionLevel, Value: uint8(l)})
}
