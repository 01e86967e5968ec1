// Package describe puts messages into words for people. Its output is printable
// ASCII whatever the octets hold, so a message cannot disturb a terminal.
package describe
