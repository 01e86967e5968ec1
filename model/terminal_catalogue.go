package model

// The rules for a terminal that need its application's view, or its clock. Those that
// the wire alone shows are the observer's.

// What a terminal sends for its application.
var (
	userDataSent = defineForUser("user-data-sent", everywhere("1.3.5, 1.5.2.1", "4.1"),
		"With service 1, the application's user data goes out unchanged in the message that it is for, or is refused.")
	userInformationSent = defineForUser("user-info-sent", explicit("1.3.5, 1.5.2.2.3, 1.5.2.3.4", "4.2.1, 4.3.3"),
		"With service 2 or 3, the application's USER INFORMATION goes out unchanged and in order, or is refused.")
	userSentOrigin = defineForUser("user-sent-origin", everywhere("1.2.1", "4.1, 6"),
		"A terminal sends only the data that its application gave it for that call, and once.")
	userRequestSent = defineForUser("user-request-sent", explicit("1.5.1, 1.5.2.3.2", "4.1.2, 4.2.1, 4.3"),
		"The application's request for a service goes out, still preferred or still required, or is refused.")
	userAnswerSent = defineForUser("user-answer-sent", explicit("1.5.1, 1.5.2.3.2", "5.1, 5.2, 5.3"),
		"The application's acceptance or rejection goes out by the last message that may carry it, or is refused.")
)

// What it tells its application.
var (
	userDataTold = defineForUser("user-data-told", everywhere("1.3.5, 1.5.2.1", "4.1"),
		"With service 1, user data that the terminal can read reaches its application unchanged.")
	userInformationTold = defineForUser("user-info-told", explicit("1.3.5, 1.5.2.2.3, 1.5.2.3.4", "4.2.1, 4.3.3"),
		"With service 2 or 3, USER INFORMATION that the terminal can read reaches its application unchanged.")
	userToldOrigin = defineForUser("user-told-origin", everywhere("1.2.1", "4.1, 6"),
		"An application is told only the data that the network sent on that call, and once.")
	userRequestTold = defineForUser("user-request-told", explicit("1.3.5, 1.5.1, 1.5.2.3.2", "5.1, 5.2, 5.3"),
		"The other user's request is told to the application as it came, unless the terminal answers it itself.")
	userCrossingRequest = defineForUser("user-crossing-request", explicit("1.5.2.3.6.2", ""),
		"A request for service 3 that crosses the terminal's own is rejected, or left to the application.")
	userAnswerTold = defineForUser("user-answer-told", explicit("1.3.5, 1.5.1, 1.5.2.3.2", "4.1.2, 4.2.1, 4.3"),
		"The application is told the answer to its request, and of an acceptance only if one came.")
)

// What holds whatever the network sends.
var (
	userCallContinues = defineForUser("user-call-continues", everywhere("1.5.2.1.4.1", "4.1.2.2, 4.2.1.2, 4.3.1.2"),
		"User data that the terminal cannot read, or a preferred service that fails, does not disturb the call.")
	userUnknownOperation = defineForUser("user-unknown-operation", clauses{q957: "Q.932 6.3.6.1", cs: "B-IF2.01 6.3.6.1"},
		`An invoke of an unknown operation in an active call gets a reject for "unrecognized operation".`)
	userKeepsRunning = defineForUser("user-keeps-running", everywhere("Q.931 5.8", "TS 24.008 8"),
		"No message, request or timer makes the terminal exit or crash.")
	userKeepsAnswering = defineForUser("user-keeps-answering", everywhere("Q.931 5.8", "TS 24.008 8"),
		"No message, request or timer makes the terminal stop answering.")
)

// The operations of a PHS cell station.
var (
	userOperationSent = defineForUser("user-operation-sent", clauses{cs: "B-IF2.01 D.1, E.1.3.1"},
		"A registration, a handover or DTMF goes out as an invoke with the digits that were asked for, or is refused.")
	userRegistrationTold = defineForUser("user-registration-told", clauses{cs: "B-IF2.01 E.1.3.1"},
		"A registration succeeds if and only if RELEASE COMPLETE has the result for its invoke.")
	userRegistrationTimer = defineForUser("user-registration-timer", clauses{cs: "B-IF2.01 E.1.3.2"},
		"A cell station that gives up a registration does so after 20 s, and its RELEASE COMPLETE has cause #31.")
	userChallenge = defineForUser("user-challenge", clauses{cs: "B-IF2.01 E.2.3"},
		"A challenge gets the result of the cipher, or an error, in FACILITY within 4 s.")
)

// The symptoms that only a terminal has.
const (
	dataOutOfOrder   Symptom = "data out of order"
	dataRepeated     Symptom = "data repeated"
	moreDataChanged  Symptom = "More data changed"
	requestChanged   Symptom = "request changed"
	requestMadeUp    Symptom = "request invented"
	answerReversed   Symptom = "answer reversed"
	acceptanceMadeUp Symptom = "acceptance invented"
	messageIgnored   Symptom = "message ignored"
)
