package codec

// A ProgressDescription is an event in the life of a call (Q.931 4.5.23).
type ProgressDescription uint8

// The descriptions that bear on UUS.
const (
	ProgressNotEndToEndISDN    ProgressDescription = 1
	ProgressDestinationNonISDN ProgressDescription = 2
	ProgressInBandAvailable    ProgressDescription = 8
)

// ProgressIndicator is the contents of a Progress indicator element.
type ProgressIndicator struct {
	Coding      CodingStandard
	Location    Location
	Description ProgressDescription
}

// ProgressIndicator reads a Progress indicator element.
func (e Element) ProgressIndicator() (ProgressIndicator, error) {
	if err := e.need(IEProgressIndicator, 2); err != nil {
		return ProgressIndicator{}, err
	}
	coding, location := splitOrigin(e.Contents[0])
	return ProgressIndicator{coding, location, ProgressDescription(e.Contents[1] &^ topBit)}, nil
}

// ProgressIndicator appends a Progress indicator element.
func (b *Builder) ProgressIndicator(p ProgressIndicator) {
	at := b.open(IEProgressIndicator)
	b.buf = append(b.buf, joinOrigin(b.coding(p.Coding), p.Location), topBit|byte(p.Description))
	b.close(at)
}
