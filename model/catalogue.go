package model

// User data in call control messages: service 1.
var (
	setupData = define("s1-setup-data", everywhere("1.5.2.1.1.1", "4.1.1"),
		"User data in SETUP reaches the called user unchanged in SETUP.")
	alertingData = define("s1-alerting-data", everywhere("1.5.2.1.1.1", "4.1"),
		"With service 1, user data in ALERTING reaches the caller unchanged in ALERTING.")
	connectData = define("s1-connect-data", everywhere("1.5.2.1.1.1", "4.1"),
		"With service 1, user data in CONNECT reaches the caller unchanged in CONNECT.")
	clearingData = define("s1-clearing-data", everywhere("1.5.2.1.2", "4.1"),
		"With service 1, user data in the first clearing message reaches the other user unchanged in the first clearing message.")
	clearingCollision = define("s1-clearing-collision", everywhere("1.5.2.1.2", ""),
		"User data in a DISCONNECT that crosses the network's own is discarded without notice.")
	unsubscribedData = define("s1-unsubscribed", everywhere("1.5.2.1.4.1", "4.4"),
		"User data is discarded when service 1 is not subscribed.")
	unrequestedData = define("s1-not-requested", everywhere("1.5.2.1.4.3", "4.1"),
		"User data is discarded when the SETUP that the called user got did not request service 1.")
	oversizedData = define("s1-size-limit", everywhere("1.5.2.1.4.3", "TS 24.008 10.5.4.25"),
		"A User-user element of more than $limit is discarded whole.")
	misplacedData = define("s1-wrong-message", everywhere("1.5.2.1.4.3", "4.1"),
		"User data in a message that may not carry it is discarded.")
	discardStatus = define("s1-discard-status", everywhere("1.5.2.1.4.3", ""),
		"A user whose data is discarded gets STATUS with cause #43.")
	discardCause = define("s1-discard-cause", everywhere("1.5.2.1.4.3", ""),
		"A user whose data is discarded from a clearing message gets cause #43 in the next one, and nothing after RELEASE COMPLETE.")
)

// Explicit requests in SETUP, by service.
var setupRules = [...]requestRules{
	1: defineRequest(1, "1.5.2.1.1.2", "1.5.2.1.4.2", "4.1.2", "CONNECT"),
	2: defineRequest(2, "1.5.2.2.1", "1.5.2.2.4.1", "4.2.1", "ALERTING"),
	3: defineRequest(3, "1.5.2.3.1", "1.5.2.3.6.1", "4.3.1", "CONNECT"),
}

// Requests for service 3 in the Active state.
var (
	activeRequest = define("s3-active-request", explicit("1.5.2.3.2", "4.3.2"),
		"A request for service 3 in an active call reaches the other user in FACILITY.")
	activeAcceptance = define("s3-active-acceptance", explicit("1.5.2.3.2", "4.3.2"),
		"The requester is told in FACILITY that service 3 is accepted if and only if the other user accepted it.")
	activeUserRejection = define("s3-active-user-rejection", explicit("1.5.2.3.6.2", "4.3.2"),
		"The other user's rejection of service 3 reaches the requester in FACILITY as rejectedByUser.")
	activeNetworkRejection = define("s3-active-network-rejection", explicit("1.5.2.3.6.2", "4.3.2"),
		"A request for service 3 in an active call gets rejectedByNetwork if and only if it is unsubscribed or unavailable.")
	timerT1 = define("s3-t1", explicit("1.5.2.3.6.2", "4.3.2"),
		"A request for service 3 that has no reply gets rejectedByUser when T1 expires, and no sooner.")
	requestCollision = define("s3-collision", explicit("1.5.2.3.6.2", ""),
		"A request for service 3 is rejected while the other user's is outstanding.")
)

// USER INFORMATION: services 2 and 3.
var (
	service2Data = define("s2-transfer", explicit("1.5.2.2.3", "4.2.1"),
		"With service 2, two USER INFORMATION messages pass unchanged each way between ALERTING and CONNECT.")
	service2Limit = define("s2-limit", explicit("1.5.2.2.4.2", "4.2"),
		"A user's third USER INFORMATION message under service 2 is discarded$notice.")
	service3Data = define("s3-transfer", explicit("1.5.2.3.4", "4.3.3"),
		"With service 3, USER INFORMATION passes unchanged in the Active state.")
	moreData = define("info-more-data", explicit("1.5.2.3.4", "4.3.3"),
		"USER INFORMATION arrives with More data if and only if it was sent with it.")
	unexpectedInformation = define("info-unexpected", explicit("1.5.2.3.6.3", "4.2, 4.3"),
		"USER INFORMATION that no service allows in the call's state is discarded$notice.")
	oversizedInformation = define("info-size-limit", explicit("1.4.1", "TS 24.008 10.5.4.25"),
		"USER INFORMATION with a User-user element of more than 131 octets is discarded; a STATUS for it gives #43 or #100.")
)

// Flow control of service 3.
var (
	flowAllowance = define("flow-allowance", explicit("1.5.2.3.5", "4.3.4"),
		"Each user of each call may send X messages at once, and Y more for each period T.")
	flowLimit = define("flow-limit", explicit("1.5.2.3.5", "4.3.4"),
		"USER INFORMATION beyond the allowance is discarded.")
	flowNotReady = define("flow-not-ready", explicit("1.5.2.3.5", "4.3.4, Annex A"),
		`The first excess message draws CONGESTION CONTROL "receiver not ready" with cause #43, and later ones draw nothing.`)
	flowReady = define("flow-ready", explicit("1.5.2.3.5", "4.3.4"),
		`CONGESTION CONTROL "receiver ready" is sent when T expires if and only if a message was discarded.`)
	flowFromUser = define("flow-from-user", explicit("1.5.2.3.5", ""),
		"CONGESTION CONTROL from a user draws STATUS #111 and has no other effect.")
)

// Components.
var (
	unknownOperation = define("unknown-operation", clauses{q957: "Q.932 6.3.6.1", cs: "B-IF2.01 6.3.6.1"},
		`An invoke of an unknown operation gets a reject for "unrecognized operation".`)
	mistypedArgument = define("mistyped-argument", clauses{q957: "Q.932 6.3.6.3"},
		"A request whose argument cannot be read is refused.")
	misplacedRequest = define("misplaced-request", clauses{q957: "Q.932 6.3.6.1", gsm: "4.1.2, 4.2.1, 4.3", air: "1.4.1"},
		"A request in a message that may not carry it is neither passed on nor accepted.")
	requestOrigin = define("request-origin", explicit("1.5.1", "5"),
		"A user gets no request that the other user did not make.")
	answerOrigin = define("answer-origin", clauses{"Q.932 8.2.3.1", "TS 24.080 3.6", "Q.932 8.2.3.1", "B-IF2.01 6.3.3"},
		"Each result or error bears the identifier of an invoke of that user and call that has had no answer.")
)

// What holds whatever the state of the call.
var (
	dataOrigin = define("data-origin", everywhere("1.5.2.1.1.1", "4.1, 6"),
		"A user gets only the data that the other user of the call sent, once, in the corresponding message.")
	faithfulRepeat = define("repeat-unchanged", everywhere("Q.931 5.2.1, 5.3.4", "TS 24.008 5.4.4"),
		"A message that a timer repeats has the user data and requests of the first.")
	callContinues = define("call-continues", everywhere("1.5.2.1.4", "4.1.2.2"),
		"The network acts on the rest of a message whatever becomes of its UUS, unless a required service fails.")
	wellFormed = define("well-formed", everywhere("Q.931 4.5.1", "TS 24.008 9.3"),
		"The network's messages and components can be decoded.")
	keepsRunning = define("keeps-running", everywhere("Q.931 5.8", "TS 24.008 8"),
		"No message or timer makes the network exit or crash.")
	keepsAnswering = define("keeps-answering", everywhere("Q.931 5.8", "TS 24.008 8"),
		"No message or timer makes the network stop answering.")
)
