package uustest

import (
	"fmt"
	"iter"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

const (
	layoutClause  = "Q.931 4.5.30"
	elementClause = "Q.931 4.5.1"
	limitClause   = "Q.957 1.5.2.1.4.3"

	identifier = byte(codec.IEUserUser)
	// overhead is the identifier, the length and the discriminator. mostData is what one
	// octet of length has room for.
	overhead, mostData = 3, 254
)

// codecRules returns the rules, with the samples that s gives for each.
func codecRules(c Codec, s sampler) []codecRule {
	j, longest := codecJudge{c, s.limit}, s.limit+overhead
	only := func(families ...iter.Seq[sample]) []iter.Seq[sample] { return families }
	legal := only(lengths(0, s.limit), s.discriminators(), s.places(), pairs(), s.random())
	return []codecRule{
		{layoutClause, "The element is 7e, a length, the discriminator, and the data as it was given.", j.encodes, legal},
		{layoutClause, "The discriminator and the data are read as they were sent.", j.decodes, legal},
		{layoutClause, "What the codec returns can be given straight back to it.", j.relays, only(lengths(0, s.limit), s.random())},
		{limitClause, fmt.Sprintf("No element of more than %d octets is written.", longest), j.limitsEncoding, s.oversized()},
		{limitClause, fmt.Sprintf("An element of more than %d octets is discarded whole.", longest), j.limitsDecoding, s.oversized()},
		{elementClause, "An element that ends before its length says is not taken for a whole one.", j.seesCut, only(cuts())},
		{elementClause, "Another element is not taken for user data.", j.seesIdentifier, only(s.identifiers())},
		{elementClause, "The data ends where the length says.", j.seesEnd, only(s.followed())},
		{elementClause, "An empty element holds no data.", j.seesEmpty, only(lengths(0, overhead))},
		{elementClause, "No octets make the codec panic.", j.survives, only(stubs(), s.random())},
	}
}

// A codecJudge has a method for each rule.
type codecJudge struct {
	Codec
	// limit is the most octets of data.
	limit int
}

// carries judges a call on legal data. IA5 has seven bits, so a codec may refuse an eighth.
func carries(s sample, k *call, want value) *codecFault {
	if s.discriminator == byte(codec.IA5) && slices.ContainsFunc(s.octets, func(b byte) bool { return b > 0x7F }) {
		return k.givesOrRefuses(want)
	}
	return k.gives(want)
}

func (j codecJudge) encodes(s sample) *codecFault {
	if len(s.octets) > j.limit {
		return nil
	}
	return carries(s, encode(j, s.value), value{octets: s.element()})
}

func (j codecJudge) decodes(s sample) *codecFault {
	if len(s.octets) > j.limit {
		return nil
	}
	return carries(s, decode(j, s.element()), s.value)
}

// relays makes no copies, and so shows a buffer that the two methods share to their harm.
func (j codecJudge) relays(s sample) *codecFault {
	element := value{octets: s.element()}
	if encode(j, s.value).gives(element) != nil || decode(j, element.octets).gives(s.value) != nil {
		return nil // That is for another rule.
	}
	k := &call{in: s.value}
	k.panicked = catch(func() {
		var data value
		if k.out.octets, k.err = j.Encode(s.discriminator, slices.Clone(s.octets)); k.err == nil {
			data.discriminator, data.octets, k.err = j.Decode(k.out.octets)
		}
		if k.err == nil {
			k.out.octets, k.err = j.Encode(data.discriminator, data.octets)
		}
	})
	fault := k.gives(element)
	if fault != nil {
		fault.call = "Encode(Decode(" + fault.call + "))"
	}
	return fault
}

func (j codecJudge) limitsEncoding(s sample) *codecFault {
	if len(s.octets) <= j.limit {
		return nil
	}
	return encode(j, s.value).refuses()
}

func (j codecJudge) limitsDecoding(s sample) *codecFault {
	if len(s.octets) <= j.limit || len(s.octets) > mostData {
		return nil
	}
	return decode(j, s.element()).refuses()
}

// seesCut takes the damage as the number of octets that are missing.
func (j codecJudge) seesCut(s sample) *codecFault {
	element := s.element()
	if s.damage == 0 || s.damage > len(element) {
		return nil
	}
	return decode(j, element[:len(element)-s.damage]).refuses()
}

// seesIdentifier takes the damage as the identifier.
func (j codecJudge) seesIdentifier(s sample) *codecFault {
	element := s.element()
	if element[0] = byte(s.damage); element[0] == identifier {
		return nil
	}
	return decode(j, element).refuses()
}

// seesEnd takes the damage as the number of octets that follow the element.
func (j codecJudge) seesEnd(s sample) *codecFault {
	if j.decodes(s) != nil {
		return nil
	}
	return decode(j, append(s.element(), plainData(s.damage)...)).givesOrRefuses(s.value)
}

// seesEmpty takes the data as what follows the element. Q.957 1.4.1 allows one of two octets,
// and nothing says what its discriminator is.
func (j codecJudge) seesEmpty(s sample) *codecFault {
	k := decode(j, append([]byte{identifier, 0}, s.octets...))
	return k.givesOrRefuses(value{discriminator: k.out.discriminator})
}

// survives takes the data as the element. The other rules have all that begin as User-user does.
func (j codecJudge) survives(s sample) *codecFault {
	if k := decode(j, s.octets); k.panicked != "" && len(s.octets) > 0 && s.octets[0] != identifier {
		return k.refuses()
	}
	return nil
}
