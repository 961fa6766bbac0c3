package mixture_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

func components(names ...string) (list []mixture.Component) {
	for _, name := range names {
		list = append(list, testkit.Must(mixture.Lookup(name)))
	}
	return list
}

func TestLookupKnowsWhatEngineersType(t *testing.T) {
	for typed, want := range map[string]string{
		"C1": "methane", "CH₄": "methane", "74-82-8": "methane", " METHANE ": "methane", "nC6": "n-hexane", "n-C6": "n-hexane",
		"iC4": "i-butane", "Iso-Butane": "i-butane", "ethylene glycol": "MEG", "co2": "carbon dioxide", "Hg": "mercury", "cC6": "cyclohexane",
	} {
		if got := testkit.Must(mixture.Lookup(typed)).Name; got != want {
			t.Errorf("%q is %s, want %s", typed, got, want)
		}
	}
	all := mixture.Components()
	if len(all) != 49+1 {
		t.Errorf("%d components are built in, want 49 and mercury", len(all))
	}
	for _, c := range all {
		if err := c.Validate(); err != nil || components(c.Name)[0].CAS != c.CAS || components(c.CAS)[0].Name != c.Name {
			t.Errorf("%s is invalid or shares a name: %v", c.Name, err)
		}
	}
}

func TestUnknownNameGetsSuggestions(t *testing.T) {
	for typed, want := range map[string]string{"methan": "methane", "tolune": "toluene", "xylene": "o-xylene", "n-hexan": "n-hexane"} {
		_, err := mixture.Lookup(typed)
		if unknown, ok := errors.AsType[*mixture.UnknownComponentError](err); !ok || !slices.Contains(unknown.Suggestions, want) {
			t.Errorf("%q: %v, want the suggestion %s", typed, err, want)
		}
	}
}

// A mistyped group count would not add up to the molar mass.
func TestGroupsAddUpToMolarMass(t *testing.T) {
	const c, h, o = 12.0107, 1.00794, 15.9994
	masses := map[mixture.Group]float64{"CH3": c + 3*h, "CH2": c + 2*h, "CH": c + h, "C": c, "CHaro": c + h, "Caro": c,
		"CH2cyclic": c + 2*h, "CHcyclic": c + h, "OH": o + h, "O": o}
	for _, component := range mixture.Components() {
		sum := 0.0
		for _, g := range component.Groups {
			sum += g.Count * masses[g.Group]
		}
		if sum > 0 {
			testkit.Close(t, component.Name, component.MolarMass*1e3, sum, 1e-5)
		}
	}
}

func TestParseGroups(t *testing.T) {
	for text, want := range map[string]string{"ch3=2; CH2 : 8.5": "CH3:2 CH2:8.5", "ACH:5,ACCH3": "CHaro:5 Caro:1 CH3:1", "CH3 CH3": "CH3:2", "": ""} {
		if got := testkit.Must(mixture.ParseGroups(text)).String(); got != want {
			t.Errorf("%q reads as %q, want %q", text, got, want)
		}
	}
	for _, text := range []string{"CH5:1", "CH3:0", "CH3:NaN", "CH3:two", "CH3:2 Hg:1"} {
		if _, err := mixture.ParseGroups(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

// The expected values are from eqs. 21–23 evaluated in Python, as the full
// double sum over groups.
func TestInteractionMatchesIndependentCalculation(t *testing.T) {
	for _, c := range []struct {
		a, b string
		t    unit.Kelvin
		want float64
	}{
		{"propane", "n-butane", 303.15, 0.002631428},
		{"methane", "carbon dioxide", 230, 0.106452337},
		{"toluene", "n-decane", 350, -0.016413303},
		{"nitrogen", "methylcyclohexane", 300, 0.202524361},
		{"methane", "water", 320, 0.546279348},
		{"mercury", "water", 298.15, 0.652057000},
		{"mercury", "o-xylene", 280, 0.075777490},
	} {
		k, _ := testkit.Must(mixture.New(components(c.a, c.b), mixture.Options{Model: mixture.KhalifaLue})).Interaction(0, 1, c.t)
		testkit.Near(t, c.a+"/"+c.b, k, c.want, 1e-8)
	}
}

func TestNoPairIsSilentlyZero(t *testing.T) {
	all := append(mixture.Components(), mixture.Component{Name: "C20+", MolarMass: 0.35, CriticalTemperature: 820, CriticalPressure: 11e5, AcentricFactor: 1})
	m := testkit.Must(mixture.New(all, mixture.Options{}))
	for i := range all {
		for j := range i {
			k, origin := m.Interaction(i, j, 280)
			if origin.Source == "" || math.IsNaN(k) || (k == 0 || i == len(all)-1) && origin.Evidence != mixture.Assumed || origin.Evidence == mixture.Assumed && origin.Caution == "" {
				t.Errorf("%s/%s has k_ij = %g from %+v", all[i].Name, all[j].Name, k, origin)
			}
		}
	}
}

func TestEvidence(t *testing.T) {
	for _, c := range []struct {
		a, b    string
		t       unit.Kelvin
		want    mixture.Evidence
		caution string
	}{
		{"Hg", "nC8", 298, mixture.Measured, ""}, {"Hg", "nC8", 250, mixture.Extrapolated, ""}, {"Hg", "nC16", 298, mixture.Predicted, ""},
		{"Hg", "water", 298, mixture.Measured, "two camps"}, {"Hg", "C1", 298, mixture.PeerModel, ""}, {"Hg", "TEG", 298, mixture.PeerModel, "factor of two"},
		{"Hg", "H2S", 298, mixture.Assumed, "taken as 0"}, {"Hg", "iC5", 298, mixture.Assumed, "CH is counted as CH2"},
		{"MEG", "water", 298, mixture.Assumed, "no OH group"}, {"isooctane", "water", 298, mixture.Assumed, "stands in"},
		{"argon", "cyclohexane", 120, mixture.Assumed, "held at"},
	} {
		_, got := testkit.Must(mixture.New(components(c.a, c.b), mixture.Options{})).Interaction(0, 1, c.t)
		if got.Evidence != c.want || !strings.Contains(got.Caution, c.caution) {
			t.Errorf("%s/%s at %g K: %+v, want %s and %q", c.a, c.b, c.t, got, c.want, c.caution)
		}
	}
}

func TestKhalifaLueRefusesWhatItDoesNotCover(t *testing.T) {
	options := mixture.Options{Model: mixture.KhalifaLue}
	for _, name := range []string{"methane", "ethane", "N2", "CO2", "H2S", "cyclohexane", "neopentane", "ethylbenzene", "TEG"} {
		if _, err := mixture.New(components(name, "Hg"), options); !errors.As(err, new(*mixture.MissingGroupError)) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, origin := testkit.Must(mixture.New(components("MEG", "Hg"), options)).Interaction(0, 1, 298); !strings.Contains(origin.Caution, "OH") {
		t.Errorf("MEG carries no warning: %+v", origin)
	}
	options.Overrides = []mixture.Override{{I: 1, J: 0, Kij: 0.05}}
	if k, origin := testkit.Must(mixture.New(components("methane", "Hg"), options)).Interaction(0, 1, 298); k != 0.05 || origin.Evidence != mixture.Given {
		t.Errorf("the override gives %g from %+v", k, origin)
	}
}

func TestNewRefusesBadInput(t *testing.T) {
	inPascal := components("C1")
	inPascal[0].CriticalPressure = 45.99
	for name, c := range map[string]struct {
		components []mixture.Component
		options    mixture.Options
	}{
		"nothing":        {},
		"too many":       {components: slices.Repeat(components("C1"), mixture.MaxComponents+1)},
		"two mercuries":  {components: components("Hg", "Hg")},
		"bar as pascal":  {components: inPascal},
		"unknown model":  {components("C1"), mixture.Options{Model: "pr"}},
		"k_ii":           {components("C1"), mixture.Options{Overrides: []mixture.Override{{}}}},
		"k_ij in %":      {components("C1", "C2"), mixture.Options{Overrides: []mixture.Override{{I: 1, Kij: 12}}}},
		"A in GPa as Pa": {components("C1"), mixture.Options{Parameters: []mixture.GroupParameter{{Group: "CH3", A: 8.5, B: 7}}}},
	} {
		if _, err := mixture.New(c.components, c.options); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestCriticalCompressibilityIsOneThird(t *testing.T) {
	c := components("propane")
	state := testkit.Must(mixture.New(c, mixture.Options{})).At(c[0].CriticalTemperature, c[0].CriticalPressure)
	testkit.Near(t, "Zc", state.LnPhi(make([]float64, 1), []float64{1}, mixture.StableRoot), 1.0/3, 1e-4)
}

func TestDerivativesMatchDifferences(t *testing.T) {
	m := testkit.Must(mixture.New(components("C1", "CO2", "nC10", "water", "Hg"), mixture.Options{}))
	n := m.Len()
	testkit.Property(t, func(t *rapid.T) {
		state := m.At(unit.Kelvin(rapid.Float64Range(200, 600).Draw(t, "T")), unit.Pascal(rapid.Float64Range(1e4, 3e7).Draw(t, "p")))
		moles, total := rapid.SliceOfN(rapid.Float64Range(0.01, 1), n, n).Draw(t, "moles"), 0.0
		for _, v := range moles {
			total += v
		}
		at := func(j int, h float64) (x, lnPhi []float64, z float64) {
			x, lnPhi = slices.Clone(moles), make([]float64, n)
			x[j] += h * total
			for i := range x {
				x[i] /= total * (1 + h)
			}
			return x, lnPhi, state.LnPhi(lnPhi, x, mixture.StableRoot)
		}
		x, _, z := at(0, 0)
		got := make([]float64, n*n)
		state.Derivatives(got, x, z)
		for j := range n {
			_, above, _ := at(j, 1e-6)
			_, below, _ := at(j, -1e-6)
			for i := range n {
				want := (above[i] - below[i]) / 2e-6
				testkit.Near(t, "derivative", got[i*n+j], want, 1e-6*(1+math.Abs(want)))
			}
		}
	})
}
