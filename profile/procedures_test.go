package profile

import "testing"

// A user's profile that lists procedures keeps those of its protocol, as it did before they had names.
func TestAProtocolBringsItsOwnProcedures(t *testing.T) {
	gsm, q931 := Profile{Protocol: GSM.Protocol}, Profile{Protocol: Q957.Protocol}
	for procedure := ImplicitByCaller; procedure <= LongTimers; procedure <<= 1 {
		if gsm.Has(procedure) != GSM.Has(procedure) || q931.Has(procedure) != Q957.Has(procedure) || gsm.Has(procedure) == q931.Has(procedure) {
			t.Errorf("procedure %#x does not follow the protocol", procedure)
		}
	}
}
