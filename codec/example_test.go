package codec_test

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
)

func ExampleBuilder() {
	b := codec.NewBuilder(nil, codec.Header{
		Protocol: codec.Q931,
		CallRef:  codec.CallRef{Len: 2, Value: 1},
		Type:     codec.MsgUserInformation,
	})
	b.MoreData()
	b.UserUser(codec.UserUser{Discriminator: codec.IA5, Data: []byte("hi")})
	octets, err := b.Bytes()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("% x\n", octets)
	// Output: 08 02 00 01 20 a0 7e 03 04 68 69
}

// The Cause is too short, but the user data after it can still be read.
func ExampleMessage_Decode() {
	var m codec.Message
	if err := m.Decode([]byte("\x08\x01\x01\x45" + "\x08\x01\x80" + "\x7e\x04\x04bye")); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(m.Type)
	if e, ok := m.Find(codec.IECause); ok {
		_, err := e.Cause()
		fmt.Println(err)
	}
	if e, ok := m.Find(codec.IEUserUser); ok {
		if u, err := e.UserUser(); err == nil {
			fmt.Printf("%q\n", u.Data)
		}
	}
	// Output:
	// DISCONNECT
	// offset 5: bad element contents: Cause has length 1 but needs at least 2
	// "bye"
}
