package profile

// Procedures is a set of the procedures that some standards have and others lack.
type Procedures uint32

// The members of a set of procedures.
const (
	// DiscardNotice tells a user of discarded data with cause #43 (Q.957 1.5.2.1.4.3).
	DiscardNotice Procedures = 1 << iota
	// UnsubscribedNotice makes STATUS #50 or #43 a must for an implicit request that
	// is not subscribed (B-IF1.51 1.5.2.1.4.1). Q.957 has "may".
	UnsubscribedNotice
	// RejectionInClearing makes it a must to pass on a rejection that comes in a
	// clearing message (Q.957 1.5.2.1.4.2). B-IF1.51 has "may".
	RejectionInClearing
	// Collision rejects a request for service 3 that crosses another (Q.957 1.5.2.3.6.2).
	Collision
	// CongestionFromUser answers a user's CONGESTION CONTROL with #111 (Q.957 1.5.2.3.5).
	CongestionFromUser
	// ComponentErrors is the error procedures of Q.932 6.3.6.
	ComponentErrors
	// Confirmation has the called user confirm a SETUP before it alerts or connects,
	// and the call become active only when the caller acknowledges CONNECT (24.008 5.2).
	Confirmation
	// DataInReleaseComplete lets any first clearing message carry data (GSM 04.87 4.1.1).
	DataInReleaseComplete
	// CallerClears has the caller clear a call whose required service goes
	// unanswered (GSM 04.87 4.1.2.1).
	CallerClears
	// CellStation is the operations between a PHS cell station and the network
	// (B-IF2.01 Annexes D and E).
	CellStation
	// RejectionCause has the network clear a call whose required service the called
	// user rejects, with [Profile.Rejected] (GSM 04.87 Annex A). Elsewhere that user does.
	RejectionCause
	// SilentExcess discards excess messages after the first without notice (Q.957 1.5.2.3.5).
	SilentExcess
	// OnlyRequiredInClearing leaves DISCONNECT one answer that it must carry: the error
	// for a required service (GSM 04.87 4.1.2). Q.957 has it answer every open request.
	OnlyRequiredInClearing
	// Service2EndsAtConnect rules out service 2 in the Active state (GSM 04.87 4.2).
	// Q.957 has it as a network option.
	Service2EndsAtConnect

	// The rest come with the call control that [Profile.Protocol] names.

	// ImplicitByCaller lets the caller's SETUP request service 1, whether or not its data
	// is delivered (GSM 04.87 4.1.1). Q.957 goes by the SETUP that the called user gets.
	ImplicitByCaller
	// DataInEitherProgress lists PROGRESS as a carrier for both users (GSM 04.87 4.1).
	DataInEitherProgress
	// RefusalInDisconnect has the network refuse a required service in DISCONNECT, where
	// others may use RELEASE COMPLETE (GSM 04.87 4.1.2).
	RefusalInDisconnect
	// SSVersion has a request come with an SS version indicator, and go only to a mobile
	// whose screening indicator is not zero (GSM 04.87 4.1.2, 5).
	SSVersion
	// SSComponents takes components from 24.080: one Facility element with no protocol
	// profile, the shortest lengths, and no procedural error. The others have Q.932's.
	SSComponents
	// TransactionIdentifiers names a call by one of seven values in the first octet (24.007).
	TransactionIdentifiers
	// SendSequence has a user number its messages with N(SD) (24.007).
	SendSequence
	// ChannelSelection has the two sides agree on a B-channel (Q.931 5.1.2, 5.2.3).
	ChannelSelection
	// NetworkOnlyNotices gives a user no PROGRESS and no CONGESTION CONTROL (24.008 9.3.4, 9.3.17).
	NetworkOnlyNotices
	// TolerantErrorHandling treats a faulty message by 24.008 clause 8, which asks for
	// fewer reports than Q.931 5.8.
	TolerantErrorHandling
	// LongTimers has a user wait 30 s for a response where Q.931 has 4 s, and never repeat SETUP.
	LongTimers
)

// The procedures of each call control.
const (
	q931Procedures = ChannelSelection
	gsmProcedures  = ImplicitByCaller | DataInEitherProgress | RefusalInDisconnect | SSVersion |
		SSComponents | TransactionIdentifiers | SendSequence | NetworkOnlyNotices | TolerantErrorHandling | LongTimers
)
