// Package model judges equipment against the UUS procedures of a profile, and says which
// rules were broken. Every choice that the standard leaves open passes.
//
// There are three judges, for three points of view:
//
//   - [Judge] is shown each message to a network, or each stretch of time, with all that
//     the network sent as a result.
//   - [TerminalJudge] is shown the same of a terminal, and of its application.
//   - [Observer] is shown only the messages that cross an interface, as a trace has them.
//
// In their source, clause numbers that start with 1 are Q.957's, with 4 or 5 Q.931's, and
// with 6 Q.932's. Those that start with D or E are B-IF2.01's.
package model
