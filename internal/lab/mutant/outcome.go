package mutant

// A Stage is one workload that a mutant is tried on.
type Stage string

const (
	// Check is the sequences of uusfuzz check, judged by a harness that is not mutated.
	Check Stage = "check"
	// Self is sequences under the model, the invariants and the round trips, with the
	// harness as mutated as the target.
	Self Stage = "self"
	// Octets is damaged messages under the round trips.
	Octets Stage = "octets"
	// Values is values that are written and read back.
	Values Stage = "values"
	// Chaos is the sequences of package chaos, judged as in Self.
	Chaos Stage = "chaos"
	// Wide has no judge. It shows whether the target's output can differ at all.
	Wide Stage = "wide"
)

// An Outcome is what came of one stage.
type Outcome struct {
	// Finding is the first one: the name of a rule, or how the harness itself ended.
	Finding string `json:",omitempty"`
	// Played counts the cases, and Differed those in which the target's output changed.
	Played, Differed int
	// Differences has an example of each kind of change, up to a few.
	Differences []Difference `json:",omitempty"`
}

// A Difference is the first turn of a case in which a mutant is not like the original.
type Difference struct {
	// Case is its place in the stage, and Count how many cases differ in the same way.
	Case, Count           int
	In, Original, Mutated string
}
