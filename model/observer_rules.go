package model

// What a user may send: data and USER INFORMATION.
var (
	userSizeLimit = defineForUser("user-size-limit", everywhere("1.4.1", "TS 24.008 10.5.4.25"),
		"A user sends no User-user element of more than $limit in all.")
	userMisplacedData = defineForUser("user-wrong-message", everywhere("1.4.1", "4.1"),
		"A user puts service 1 data only in SETUP, ALERTING, CONNECT and the message that begins clearing.")
	userUnrequestedData = defineForUser("user-not-requested", everywhere("1.4.1", "4.1"),
		"A user sends service 1 data only on a call whose SETUP requested the service.")
	userUnexpectedInformation = defineForUser("user-info-unexpected", explicit("1.5.2.2.3, 1.5.2.3.4", "4.2, 4.3"),
		"A user sends USER INFORMATION only while service 2 or 3 is in effect.")
	userService2Limit = defineForUser("user-s2-limit", explicit("1.5.2.2.3", "4.2"),
		"A user sends no more than two USER INFORMATION messages under service 2.")
	userCongestion = defineForUser("user-no-congestion-control", explicit("1.5.2.3.5", "TS 24.008 9.3.4"),
		"A user does not send CONGESTION CONTROL.")
)

// A user's requests.
var (
	userMisplacedRequest = defineForUser("user-request-message", explicit("1.5.1, 1.5.2.3", "4.1.2, 4.2.1, 4.3"),
		"A user requests a service in SETUP or, for service 3 only, in FACILITY on an active call.")
	userPreferredOnly = defineForUser("user-s3-preferred-only", explicit("1.5.2.3.2", "4.3.2"),
		"A user requests service 3 on an active call as preferred, never as required.")
	userInvokeID = defineForUser("user-invoke-id", explicit("Q.932 8.2.3.1", "TS 24.080 3.6"),
		"The requests in a user's SETUP each have an invoke identifier of their own.")
	userSSVersion = defineForUser("user-ss-version", clauses{gsm: "4.1.2, 4.2.1, 4.3"},
		"A mobile's request comes with an SS version indicator of 3 or above.")
	userClearsUnanswered = defineForUser("user-clears-unanswered", clauses{gsm: "4.1.2.1, 4.2.1.1, 4.3.1.1"},
		"A mobile clears a call whose required service has no answer by CONNECT, or by ALERTING for service 2.")
)

// A user's answers.
var (
	userMisplacedAnswer = defineForUser("user-answer-message", explicit("1.5.2.1.1.2, 1.5.2.2.1, 1.5.2.3", "5"),
		"A user answers service 1 in ALERTING or CONNECT, 2 in ALERTING and 3 in CONNECT, or as it clears; a request in FACILITY, in FACILITY.")
	userRejectionError = defineForUser("user-rejection-error", explicit("1.5.2.1.4.2, 1.5.2.2.4.1, 1.5.2.3.6.1", "5"),
		"A user that does not accept a request in SETUP says rejectedByUser, not rejectedByNetwork.")
	userRequiredRejection = defineForUser("user-required-rejection", explicit("1.5.2.1.4.2, 1.5.2.2.4.1, 1.5.2.3.6.1", ""),
		"A user rejects a required service by clearing the call with #69.")
	userAnswerOrigin = defineForUser("user-answer-origin", explicit("Q.932 8.2.3.1", "TS 24.080 3.6"),
		"A user's result or error bears the identifier of an invoke of that call, and does not undo an earlier answer.")
	userCollision = defineForUser("user-collision", explicit("1.5.2.3.6.2", ""),
		"A user does not accept a request for service 3 that came while its own was outstanding.")
)

// What holds for a user whatever the state of the call.
var (
	userFaithfulRepeat = defineForUser("user-repeat-unchanged", everywhere("Q.931 5.1.1", ""),
		"A SETUP that a user's timer repeats has the user data and requests of the first.")
	userWellFormed = defineForUser("user-well-formed", everywhere("Q.931 4.5.1", "TS 24.008 9.3"),
		"A user's User-user elements and UUS components can be decoded, and its USER INFORMATION has a User-user element.")
)

// The demands that one interface shows of either side: the network's rule, then the user's.
var (
	sizeDuty            = duty{oversizedData, userSizeLimit}
	informationSizeDuty = duty{oversizedInformation, userSizeLimit}
	dataPlaceDuty       = duty{misplacedData, userMisplacedData}
	requestedDuty       = duty{unrequestedData, userUnrequestedData}
	informationDuty     = duty{unexpectedInformation, userUnexpectedInformation}
	service2LimitDuty   = duty{service2Limit, userService2Limit}
	requestPlaceDuty    = duty{misplacedRequest, userMisplacedRequest}
	answerOriginDuty    = duty{answerOrigin, userAnswerOrigin}
	collisionDuty       = duty{requestCollision, userCollision}
	repeatDuty          = duty{faithfulRepeat, userFaithfulRepeat}
	formDuty            = duty{wellFormed, userWellFormed}
)
