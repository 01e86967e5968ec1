// Package model judges a network against the UUS procedures of a profile. It is
// shown each message that a user sends, or each stretch of time, with all that
// the network sent as a result, and says which rules were broken.
//
// It predicts nothing. Each procedure says what the network owes and what it may
// send; user data, requests and answers that no procedure explains are faults
// too. Every choice that the standard leaves open passes.
//
// Basic call control is followed only as far as UUS needs. After a malformed or
// out-of-order message the model may no longer know a call's state. It then
// checks only that user data is not invented, altered, or delivered without a
// service. A violation likewise suspends only what it leaves in doubt, so one
// fault does not hide the next.
//
// Clause numbers that start with 1 are Q.957's, with 4 or 5 Q.931's, and with 6
// Q.932's. Those that start with D or E are B-IF2.01's.
package model
