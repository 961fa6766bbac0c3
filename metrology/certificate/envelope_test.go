package certificate

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
)

// This file was written by a release, and must open in every later one.
const storedVersion1 = "testdata/calibrate-v1.json"

func TestStoredVersion1StillOpens(t *testing.T) {
	d := testkit.Must(Parse(testkit.Must(os.ReadFile(storedVersion1))))
	if !d.Intact() || !*d.Pass || d.Record.Device != "Tekran 3310" || len(d.Record.Levels) != 11 {
		t.Fatalf("%+v", d)
	}
	value, u, err := d.Record.At(10.046)
	if testkit.Near(t, "the line, against NIST's measured 10.052", value, 10.052, 2*u); err != nil || u > 0.06 {
		t.Errorf("u = %v, error %v", u, err)
	}
	if _, _, err := d.Record.At(50); err == nil {
		t.Error("a setpoint outside the certified range is accepted")
	}
}

func TestDigestSeesContentButNotLayout(t *testing.T) {
	content := testkit.Must(os.ReadFile(storedVersion1))
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(content, &keys); err != nil {
		t.Fatal(err)
	}
	for name, same := range map[string][]byte{"sorted and compact": testkit.Must(json.Marshal(keys)), "CRLF": bytes.ReplaceAll(content, []byte("\n"), []byte("\r\n"))} {
		if d := testkit.Must(Parse(same)); !d.Intact() {
			t.Errorf("%s counts as altered", name)
		}
	}
	for old, altered := range map[string]string{"39.609": "39.608", "Tekran": "Tekram", `"outlier": false`: `"outlier": true`, `"warnings"`: `"extra": [], "warnings"`} {
		if d := testkit.Must(Parse(bytes.Replace(content, []byte(old), []byte(altered), 1))); d.Intact() {
			t.Errorf("%s for %s goes unnoticed", altered, old)
		}
	}
}

func TestNewerVersionIsRefused(t *testing.T) {
	if _, err := Parse([]byte(`{"format":"hgkit-certificate","format_version":2}`)); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("got the error %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(`{"format":"hgkit-certificate","format_version":1,"certificate":{"unit":"ug/m3","date":"2026-01-01","levels":[{"setpoint":1}],` +
		`"reference_conditions":{"temperature_K":273.15,"pressure_Pa":101325},"curve":{"coefficients":[0,1],"covariance":[[1,0],[0,1]],"max":9}}}`))
	f.Add([]byte(`{"format":"hgkit-certificate","format_version":1,"certificate":null}`))
	f.Fuzz(func(t *testing.T, content []byte) {
		d, err := Parse(content)
		if err != nil {
			return
		}
		if value, u, err := d.Record.At(1); len(d.Actual) != 64 || (err == nil && (u < 0 || math.IsNaN(value+u) || math.IsInf(value+u, 0))) {
			t.Errorf("digest %q, value %v with u %v", d.Actual, value, u)
		}
	})
}
