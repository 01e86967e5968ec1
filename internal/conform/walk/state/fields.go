package state

// A class says how a field counts towards a state.
type class uint8

const (
	// whole is for a field whose value counts as it is.
	whole class = iota
	// ignored is for storage, for the set-up, and for what other fields imply.
	ignored
	// deadline is a time to come, or 0, and counts relative to the present.
	deadline
	// opening is a deadline at which nothing need happen.
	opening
	// moment is a time gone by, of which it counts only whether it is the present.
	moment
	// order counts only by its rank among the fields of this class.
	order
	// upToTwo is a count that is only ever compared with the two messages of service 2.
	upToTwo
	// doubt is whole, and marks that a user has left the procedures.
	doubt
	// discards is both upToTwo and doubt.
	discards
	// pile is a list that counts whole, and of which all but one element are doubts.
	pile
	// tokens is whole, and counts messages under service 3.
	tokens
	// phase is whole, and says whether a call is being cleared.
	phase
)

// A field is the treatment of one field.
type field struct {
	class class
	// live, if it is set, says when the field counts.
	live *formula
	// view, if it is set, gives the part of the field that counts.
	view *formula
}

// listed names the structs of which every field must be in fields, since they mix state
// with storage. So must every time.Duration. Any other field counts whole, which can
// split a state but never merge two.
var listed = []string{
	"scenario.Player", "scenario.networkStage", "scenario.cast", "model.Judge",
	"exchange.Exchange", "exchange.callPool", "exchange.timer",
}

var fields = map[string]field{
	"scenario.Player.stage":       {},
	"scenario.Player.target":      {class: ignored},
	"scenario.Player.description": {class: ignored},
	"scenario.Player.clock":       {class: ignored},
	"scenario.Player.config":      {class: ignored},
	"scenario.Player.profile":     {class: ignored},
	"scenario.Player.settings":    {class: ignored},
	"scenario.Player.lent":        {class: ignored},
	"scenario.Player.terminal":    {class: ignored},
	"scenario.Player.turn":        {class: ignored},

	"scenario.networkStage.Judge":   {},
	"scenario.networkStage.cast":    {},
	"scenario.networkStage.config":  {class: ignored},
	"scenario.networkStage.encoder": {class: ignored},

	"scenario.cast.calls":    {},
	"scenario.cast.placed":   {},
	"scenario.cast.profile":  {class: ignored},
	"scenario.cast.refLen":   {class: ignored},
	"scenario.cast.message":  {class: ignored},
	"scenario.cast.facility": {class: ignored},
	// Neither side reads a mobile's send sequence number.
	"scenario.cast.sent":    {class: ignored},
	"scenario.party.sent":   {class: ignored},
	"codec.Header.Sequence": {class: ignored},

	"model.Judge.calls":      {},
	"model.Judge.legs":       {},
	"model.Judge.reader":     {class: ignored},
	"model.Judge.now":        {class: ignored},
	"model.Judge.store":      {class: ignored},
	"model.Judge.kept":       {class: ignored},
	"model.Judge.exercised":  {class: ignored},
	"model.Judge.in":         {class: ignored},
	"model.Judge.out":        {class: ignored},
	"model.Judge.violations": {class: ignored},
	// These only choose the words for a violation.
	"model.Judge.history":    {class: ignored},
	"model.Judge.sendings":   {class: ignored},
	"model.bucket.discarded": {class: ignored},
	// The elements of a message that is kept follow from its octets.
	"model.message.Message":    {class: ignored},
	"model.message.components": {class: ignored},
	"model.message.octets":     {},

	"model.call.phase":                 {class: phase},
	"model.heldData.data":              {class: pile},
	"model.call.loose":                 {class: doubt},
	"model.leg.strayed":                {class: doubt},
	"model.leg.garbled":                {class: doubt},
	"model.request.free":               {class: doubt},
	"model.request.vague":              {class: doubt},
	"model.request.expiry":             {class: deadline, live: unanswered},
	"model.request.may":                {live: unanswered},
	"model.request.rule":               {live: unanswered},
	"model.request.carriers":           {live: unanswered},
	"model.request.postponed":          {live: unanswered},
	"model.call.services":              {view: modelServices},
	"model.call.usesUUS":               {live: before(clearing)},
	"model.call.unacknowledged":        {live: before(clearing)},
	"model.call.alerted":               {live: before(active)},
	"model.call.setupData":             {live: mayOffer},
	"model.leg.contender":              {live: isSet("terminal")},
	"model.leg.last":                   {live: mayRestate},
	"model.statement.data":             {live: isRepeated},
	"model.leg.count":                  {live: legBeforeClearing},
	"model.informationCount.discarded": {class: discards},
	"model.informationCount.unmetered": {class: tokens},
	"model.leg.bucket":                 {live: legBeforeClearing},
	"model.bucket.slack":               {class: ignored},
	"model.bucket.old":                 {class: ignored},
	"model.level.slack":                {class: ignored},
	"model.level.spent":                {class: tokens},
	"model.level.earliest":             {class: opening},
	"model.level.latest":               {class: deadline},
	"model.challenge.expiry":           {class: deadline, live: isSet("open")},
	"model.mobility.clearBy":           {class: deadline},
	"model.operation.expiry":           {class: deadline},
	"model.contention.broadcast":       {class: moment, live: isSet("contended")},

	"exchange.Exchange.calls":      {},
	"exchange.Exchange.callers":    {},
	"exchange.Exchange.challenges": {},
	"exchange.Exchange.profile":    {class: ignored},
	"exchange.Exchange.settings":   {class: ignored},
	"exchange.Exchange.control":    {class: ignored},
	"exchange.Exchange.cipher":     {class: ignored},
	"exchange.Exchange.in":         {class: ignored},
	"exchange.Exchange.out":        {class: ignored},
	"exchange.Exchange.scratch":    {class: ignored},
	// Each leg holds its own reference and its own timers.
	"exchange.Exchange.references": {class: ignored},
	"exchange.Exchange.clock":      {class: ignored},

	"exchange.callPool.all":   {}, // up to inUse
	"exchange.callPool.inUse": {},

	"exchange.timer.running": {},
	"exchange.timer.name":    {live: isSet("running")},
	"exchange.timer.due":     {class: deadline, live: isSet("running")},
	"exchange.timer.serial":  {class: order, live: isSet("running")},
	"exchange.timer.leg":     {class: ignored},
	"exchange.timer.earlier": {class: ignored},
	"exchange.timer.later":   {class: ignored},

	"exchange.leg.service2Sent": {class: upToTwo, live: legIsUp},
	"exchange.leg.bucket":       {live: legIsUp},

	"exchange.request.service":  {live: isSet("state")},
	"exchange.request.required": {live: isSet("state")},
	"exchange.request.declined": {live: isSet("state")},
	"exchange.request.served":   {live: isSet("state")},
	"exchange.request.servedID": {live: isSet("state")},

	"exchange.leg.repeat":       {live: mayRepeat},
	"exchange.call.dataInSetup": {live: isSet("setup")},
	"exchange.call.active":      {view: exchangeServices},

	// States are equal up to the network's choice of invoke identifiers. Users answer
	// with the right one, and only while a request is open.
	"scenario.party.asked":      {class: ignored},
	"scenario.party.invoked":    {class: ignored},
	"model.request.farID":       {class: ignored},
	"exchange.request.remoteID": {class: ignored},
	"exchange.leg.invokes":      {class: ignored},
}

// lengths names the slices of which only so many elements are in use as another field says.
var lengths = map[string]string{"exchange.callPool.all": "inUse"}
