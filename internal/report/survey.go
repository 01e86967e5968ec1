package report

// A Survey is what the page of an audit has besides its findings.
type Survey struct {
	// Routes are the commonest ways through the boxes. OtherRoutes counts the calls that took none of them.
	Routes      []Route
	OtherRoutes int
	Boxes       []Box
	Calls       CallData
}

// CallData is the table of calls, as JSON in which no text has a "<". Package calls makes it.
type CallData string

// A Box is what one box did, in clauses that follow its name.
type Box struct {
	Name  string
	Harms []string
	Rest  string
}

// A Route is a row of boxes between two ends, and the number of calls that went that way.
type Route struct {
	Calls int
	Stops []Stop
}

// A Stop is a box or an end of a route.
type Stop struct {
	// Link leads to it, and is nil for the first.
	Link  *Link
	Name  string
	IsBox bool
	// Checked counts the calls whose data was followed through it, and Harms says what it did to them.
	Checked int
	Harms   []string
}

// A Link joins two stops. WithData counts the calls that were offered or referred on it with user data.
type Link struct {
	Protocol string
	WithData int
}
