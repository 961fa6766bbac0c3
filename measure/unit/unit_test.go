package unit

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"pgregory.net/rapid"
)

// The SI values follow from the definitions in NIST Special Publication 811.
func TestParseGivesDefinedValues(t *testing.T) {
	for _, c := range []struct {
		text  string
		si, u float64
	}{
		{"20C", 293.15, 0}, {"68 °F", 293.15, 0}, {"293.15K", 293.15, 0}, {"−30 ℃", 243.15, 0}, {"20,5 Deg C", 293.65, 0},
		{"1atm", 101325, 0}, {"50bar", 5e6, 0}, {"760 torr", 101325, 0}, {"760mmHg", 101325.0144354, 0},
		{"0psig", 101325, 0}, {"1 PSI", 6894.757293168, 0}, {"7mL/min", 7e-6 / 60, 0}, {"25µL", 25e-9, 0}, {"6 NL/min", 1e-4, 0},
		{"10ug/m3", 1e-8, 0}, {"10 µg/m³", 1e-8, 0}, {"10 μg·m⁻³", 1e-8, 0}, {"10 ΜG/M3", 1e-8, 0}, {"10 ng m-3", 1e-11, 0}, {"1e1 ug/m^3", 1e-8, 0},
		{"3 J/(mol K)", 3, 0}, {"3 J mol-1 K-1", 3, 0}, {"2ppbv", 2e-9, 0}, {"2 ppmw", 2e-6, 0},
		{"20C+-0.05", 293.15, 0.05}, {"20 ± 0.05 °C", 293.15, 0.05}, {"68F+/-0.1K", 293.15, 0.1}, {"68F+-0.9", 293.15, 0.5},
		{"2000ng/m3+-3%@k=2", 2e-9, 3e-11}, {"20C+-0.3@rect", 293.15, 0.3 / math.Sqrt(3)}, {"20C+-0.6@tri@dof=4", 293.15, 0.6 / math.Sqrt(6)},
		{"50%+-2%", 0.5, 0.02},
		{"171 mPa", 0.171, 0}, {"2 MPa", 2e6, 0}, {"2 mpa", 2e6, 0}, {"2 bar (abs)", 2e5, 0}, {"2 NL", 2e-3, 0}, {"2 nL", 2e-12, 0}, {"6 mln/min", 1e-7, 0},
	} {
		q, err := Parse(c.text)
		if err != nil {
			t.Errorf("Parse(%q): %v", c.text, err)
			continue
		}
		testkit.Close(t, c.text, q.SI(), c.si, 1e-12)
		testkit.Close(t, "u of "+c.text, q.USI(), c.u, 1e-12)
	}
}

func TestParseNamesTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"20": `"20" has no unit: write 20C or 293.15K`, "300": "write 300K or 26.85C", "warm": "is not a number", "NaN C": "is not a number",
		"1e99K": "out of range", "-300C": "absolute zero", "20bar": "a unit of pressure, not of temperature", "20X": "not a known unit",
		"1,234K": "write 1.234 or 1234", "20C+-": "positive uncertainty", "20C+--1": "positive uncertainty", "20C+-1%": "no meaning",
		"20C+-1@k=0": "unknown mark", "20C+-1@k=2@rect": "only one", "1.2.3C": "is not a number", "19.3-": "is not a number",
	} {
		if _, err := Parse(text, Temperature); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v, want an error with %q", text, err, want)
		}
	}
}

func TestUnitsNameTheirConditionsAndAssumptions(t *testing.T) {
	for symbol, want := range map[string]string{"ug/Nm3": "0 °C, 101.325 kPa", "Sm3/h": "15 °C, 101.325 kPa", "ug/dscm": "20 °C, 101.325 kPa"} {
		if got, _ := MustLookup(symbol).Conditions(); got.String() != want {
			t.Errorf("%s is at %v, want %s", symbol, got, want)
		}
	}
	if !strings.Contains(MustLookup("barg").Assumption(), "101.325 kPa") {
		t.Error("a gauge pressure must state the ambient pressure that it assumes")
	}
	for text, want := range map[string]Conditions{"25C,100kPa": {298.15, 1e5}, "25 C 100 kPa": {298.15, 1e5}, "20,5C": {293.65, 101325}, "20,5C; 1,5bar": {293.65, 1.5e5}} {
		if got := testkit.Must(ParseConditions(text)); got.String() != want.String() {
			t.Errorf("ParseConditions(%q) = %v, want %v", text, got, want)
		}
	}
}

func TestQuantitiesSurviveTextAndOtherUnits(t *testing.T) {
	all := slices.Concat(slices.Sorted(maps.Keys(spellings())), []string{"ug/m3", "ng/mL", "mg/Nm3", "L/h", "g/day", "ug/kg"})
	testkit.Property(t, func(t *rapid.T) {
		from := MustLookup(rapid.SampledFrom(all).Draw(t, "from"))
		alike := slices.DeleteFunc(slices.Clone(all), func(s string) bool { return MustLookup(s).dimension != from.dimension })
		to := MustLookup(rapid.SampledFrom(alike).Draw(t, "to"))
		q := Quantity{Value: rapid.Float64Range(0.01, 1e6).Draw(t, "value"), Unit: from, U: rapid.Float64Range(1e-6, 10).Draw(t, "u")}
		back := q.In(to).In(from)
		testkit.Near(t, "value", back.Value, q.Value, 1e-12*(q.Value+(from.offset+to.offset)/from.scale))
		testkit.Close(t, "u", back.U, q.U, 1e-14)
		if read, err := Parse(q.String(), from.dimension); err != nil || read != q {
			t.Errorf("%v is read as %+v, %v", q, read, err)
		}
	})
}

// An identity: 1 % of 1, 10 and 100.
func TestRelativeUncertaintyFollowsTheValue(t *testing.T) {
	q := testkit.Must(Parse("1bar+-1%"))
	for _, v := range []float64{1, 10, 100} {
		testkit.Close(t, "u", q.At(v).U, v/100, 1e-15)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"20C", "68 °F ± 0,5", "2167ng/m3+-3%@k=2", "1e30GPa+-1e30%", "5 µg·m⁻³", "25C,100kPa", "0.5+-0.1@rect@dof=3", "3 J_per_mol_K"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := ParseConditions(text); err == nil && (c.Temperature <= 0 || c.Pressure <= 0) {
			t.Errorf("ParseConditions(%q) = %v", text, c)
		}
		q, err := Parse(text)
		if err != nil {
			return
		}
		if sum := q.SI() + q.USI(); math.IsNaN(sum) || math.IsInf(sum, 0) || q.U < 0 {
			t.Errorf("Parse(%q) = %+v", text, q)
		}
		if again, err := Lookup(q.Unit.String()); err != nil || again != q.Unit {
			t.Errorf("the symbol %q of %q is read as %+v, %v", q.Unit, text, again, err)
		}
	})
}
