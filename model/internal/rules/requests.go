package rules

import (
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

// OfRequest are the rules for a request for one service.
type OfRequest struct {
	Request, Acceptance, UserRejection, NoAnswer          ID
	NetworkRejection, RequiredRefused, RequiredUnanswered ID
}

// InSetup holds the rules for a request in SETUP, by service. They differ in their
// clauses, and in the message by which the caller has its answer.
var InSetup = [...]OfRequest{
	codec.Service1: inSetup(codec.Service1, "1.5.2.1.1.2", "1.5.2.1.4.2", "4.1.2", "CONNECT",
		"s1-request", "s1-acceptance", "s1-user-rejection", "s1-no-answer", "s1-network-rejection", "s1-required-refused", "s1-required-unanswered"),
	codec.Service2: inSetup(codec.Service2, "1.5.2.2.1", "1.5.2.2.4.1", "4.2.1", "ALERTING",
		"s2-request", "s2-acceptance", "s2-user-rejection", "s2-no-answer", "s2-network-rejection", "s2-required-refused", "s2-required-unanswered"),
	codec.Service3: inSetup(codec.Service3, "1.5.2.3.1", "1.5.2.3.6.1", "4.3.1", "CONNECT",
		"s3-request", "s3-acceptance", "s3-user-rejection", "s3-no-answer", "s3-network-rejection", "s3-required-refused", "s3-required-unanswered"),
}

func inSetup(s codec.Service, normal, exceptional, gsm, acceptedBy string,
	request, acceptance, userRejection, noAnswer, networkRejection, requiredRefused, requiredUnanswered Name,
) OfRequest {
	n := strconv.Itoa(int(s))
	of := strings.NewReplacer("$service", s.String(), "$deadline", "$deadline"+n, "$unavailable", "$unavailable"+n).Replace
	return OfRequest{
		Request: ForNetwork(request, Explicit(normal, gsm),
			of("A request for $service in SETUP reaches the called user, still preferred or still required.")),
		Acceptance: ForNetwork(acceptance, Explicit(normal, gsm),
			of("The caller is told that $service is accepted, by "+acceptedBy+", if and only if the called user accepted it.")),
		UserRejection: ForNetwork(userRejection, Explicit(exceptional, gsm),
			of("The called user's rejection of $service reaches the caller as rejectedByUser.")),
		NoAnswer: ForNetwork(noAnswer, Explicit(exceptional, gsm),
			of("A request for $service that the called user leaves unanswered gets rejectedByUser in $deadline$orDisconnect.")),
		NetworkRejection: ForNetwork(networkRejection, Explicit(exceptional, gsm),
			of("Preferred $service gets rejectedByNetwork, by $deadline, if and only if it is unsubscribed or unavailable.")),
		RequiredRefused: ForNetwork(requiredRefused, Explicit(exceptional, gsm+".1, Annex A"),
			of("A call that requires $service is cleared with rejectedByNetwork, and $unsubscribed if it is unsubscribed or $unavailable if it is unavailable.")),
		RequiredUnanswered: ForNetwork(requiredUnanswered, Explicit(exceptional, gsm+".1, Annex A"),
			of("A call that requires $service and has no acceptance is cleared: #69 and rejectedByUser to the caller, #31 to the called user.")),
	}
}

// All returns the rules for a request in SETUP, in their order.
func (r *OfRequest) All() []ID {
	return []ID{r.Request, r.Acceptance, r.UserRejection, r.NoAnswer, r.NetworkRejection, r.RequiredRefused, r.RequiredUnanswered}
}

// For returns the rules for a request for s, in SETUP or else in an active call. There
// it is for service 3, and cannot be required.
func For(s codec.Service, isInSetup bool) *OfRequest {
	if isInSetup {
		return &InSetup[s]
	}
	return &inCall
}

var inCall = OfRequest{
	Request: S3ActiveRequest, Acceptance: S3ActiveAcceptance, UserRejection: S3ActiveUserRejection, NoAnswer: S3T1,
	NetworkRejection: S3ActiveNetworkRejection, RequiredRefused: S3ActiveNetworkRejection,
}
