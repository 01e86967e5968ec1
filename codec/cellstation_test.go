package codec_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The octets follow the coding tables of B-IF2.01, with values filled in.
func TestCellOperationTables(t *testing.T) {
	const number = "81 373031323334353637"
	for _, test := range []struct {
		table, octets, oid string
		kind               codec.ComponentKind
		op                 codec.CellOperation
		data               codec.CellData
	}{
		{"D-1", "a114 020101 0609 0283388c9a5c410101 3104 81023123", "0.2.440.200028.65.1.1",
			codec.Invoke, codec.OpDTMF, codec.CellData{Digits: []byte("1#")}},
		{"D-2", "a125 020101 0609 0283388c9a5c410102 3115 820101 8302c0de 400c 6c0a" + number, "0.2.440.200028.65.1.2",
			codec.Invoke, codec.OpHandover, codec.CellData{Category: 1, Calculation: unhex("c0de"), Number: unhex(number)}},
		{"E-2", "a11f 020101 0607 03a231876c0108 3111 860101 400c 6c0a" + number, "0.3.4401.1004.1.8",
			codec.Invoke, codec.OpRegistration, codec.CellData{Category: 1, Number: unhex(number)}},
		{"E-5", "a112 020101 0607 03a231876c0109 3104 8702beef", "0.3.4401.1004.1.9",
			codec.Invoke, codec.OpAuthentication, codec.CellData{Random: unhex("beef")}},
		{"E-6", "a214 020101 300f 0607 03a231876c0109 3104 8802c0de", "0.3.4401.1004.1.9",
			codec.ReturnResult, codec.OpAuthentication, codec.CellData{Calculation: unhex("c0de")}},
		{"E-7", "a111 020101 0607 03a231876c010b 3103 8a0101", "0.3.4401.1004.1.11",
			codec.Invoke, codec.OpCallClearing, codec.CellData{Category: 1}},
	} {
		built := codec.Component{
			Kind: test.kind, InvokeID: 1, Code: test.op.Code(), HasResult: test.kind == codec.ReturnResult,
			Parameter: test.op.Append(nil, test.kind, test.data),
		}
		if got := built.Append(nil); !bytes.Equal(got, unhex(test.octets)) {
			t.Errorf("Table %s is built as %x", test.table, got)
		}
		var f codec.Facility
		if err := f.Decode(facility(unhex(test.octets))); err != nil {
			t.Fatalf("Table %s: %v", test.table, err)
		}
		c := &f.Components[0]
		data, err := c.Code.CellOperation().Decode(c)
		if diff := cmp.Diff(test.data, data); err != nil || diff != "" || c.Code.CellOperation() != test.op || c.Code.String() != test.oid {
			t.Errorf("Table %s reads as %v, %v\n%s", test.table, c.Code, err, diff)
		}
	}
}

func TestCellErrorsOfTableE8(t *testing.T) {
	for e, want := range map[codec.CellError]string{
		codec.UserNotSubscribed: "0", codec.NotAvailable: "3", codec.InsufficientInformation: "5",
		codec.InvalidCallState: "7", codec.BasicServiceNotProvided: "8", codec.ProceduralError: "43",
		codec.TemporaryFailure: "0.3.4401.1004.2.2", codec.AddressError: "0.3.4401.1004.2.3",
		codec.TimerExpiry: "0.3.4401.1004.2.5", codec.UserConditionNotAllowed: "0.3.4401.1004.2.6",
		codec.SwitchingEquipmentCongestion: "0.3.4401.1004.2.7", codec.AuthenticationError: "0.3.4401.1004.2.10",
	} {
		if got := e.Code(); got.String() != want || got.CellError() != e {
			t.Errorf("%v is %v, which reads as %v", e, got, got.CellError())
		}
	}
}

func TestCellArguments(t *testing.T) {
	parameter := unhex("3106 810131 810132")
	if d, err := codec.OpDTMF.Decode(&codec.Component{Parameter: parameter}); err != nil || string(d.Digits) != "12" || !bytes.Equal(parameter, unhex("3106 810131 810132")) {
		t.Errorf("a SET OF two signals reads as %q, %v, and leaves %x", d.Digits, err, parameter)
	}
	if d, err := codec.OpRegistration.Decode(&codec.Component{Parameter: unhex("3109 40046c028131 860101")}); err != nil || d.Category != 1 || string(d.Number) != "\x811" {
		t.Errorf("a SET in another order reads as %+v, %v", d, err)
	}
	for _, bad := range []string{"3003 860101", "3103 870101", "3104 40027000", "3102 8600", "3103 8605"} {
		if _, err := codec.OpRegistration.Decode(&codec.Component{Parameter: unhex(bad)}); !errors.Is(err, codec.ErrComponent) {
			t.Errorf("%s gives %v", bad, err)
		}
	}
}
