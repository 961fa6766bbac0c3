package certificate

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func threeLinks() []Document {
	link := func(name, date, until, parent string) Document {
		d := Document{Actual: name, Envelope: Envelope{Digest: name, Record: Record{Device: name, Date: date, ValidUntil: until}}}
		if parent != "" {
			d.Record.Parent = &Link{Digest: parent, Device: parent}
		}
		return d
	}
	return []Document{
		link("field", "2026-03-01", "", "vendor"),
		link("prime", "2026-01-01", "2026-12-31", ""),
		link("vendor", "2026-02-01", "2027-01-31", "prime"),
	}
}

func TestTraceOrdersAndJudgesTheLinks(t *testing.T) {
	same := func(d []Document) []Document { return d }
	for name, c := range map[string]struct {
		on     string
		change func([]Document) []Document
		want   string
	}{
		"last valid day": {"2026-12-31", same, "prime; vendor; field"},
		"expired":        {"2027-01-01", same, "prime expired; vendor; field"},
		"too early":      {"2026-02-28", same, "prime; vendor; field not yet issued"},
		"a copy":         {"2026-06-01", func(d []Document) []Document { return append(d, d[1]) }, "prime; vendor; field"},
		"missing":        {"2026-06-01", func(d []Document) []Document { return d[:2] }, "field missing parent; prime"},
		"altered":        {"2026-06-01", func(d []Document) []Document { d[2].Actual = "x"; return d }, "prime; vendor altered; field"},
		"altered and sealed anew": {"2026-06-01", func(d []Document) []Document { d[2].Actual, d[2].Digest = "x", "x"; return d },
			"field missing parent; prime; vendor"},
		"failed": {"2026-06-01", func(d []Document) []Document { d[1].Pass = new(false); return d }, "prime failed verdict; vendor; field"},
		"older than its parent": {"2026-06-01", func(d []Document) []Document { d[0].Record.Date = "2026-01-15"; return d },
			"prime; vendor; field parent not valid"},
		"loop": {"2026-06-01", func(d []Document) []Document { d[2].Record.Parent.Digest = "vendor"; return d[2:] }, "vendor missing parent"},
	} {
		documents := c.change(threeLinks())
		on, err := time.Parse(time.DateOnly, c.on)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, step := range Trace(documents, on) {
			text := documents[step.Document].Record.Device
			for _, fault := range step.Faults {
				text += fmt.Sprint(" ", fault.Kind)
			}
			got = append(got, text)
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}

func ExampleRecord_At() {
	record := Record{Levels: []Level{{Setpoint: 10, Value: 9.87, U: 0.05}}}
	fmt.Println(record.At(10))
	// Output: 9.87 0.05 <nil>
}
